// The editor, which can mark one line with what is wrong there.
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { python } from "@codemirror/lang-python";
import { bracketMatching, defaultHighlightStyle, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { EditorState, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, WidgetType, keymap, lineNumbers } from "@codemirror/view";

class Fault extends WidgetType {
  constructor(text) {
    super();
    this.text = text;
  }

  toDOM() {
    return Object.assign(document.createElement("div"), { className: "fault", textContent: this.text });
  }
}

const marking = StateEffect.define();
const marks = StateField.define({
  create: () => Decoration.none,
  update: (old, change) => change.effects.find((effect) => effect.is(marking))?.value ?? (change.docChanged ? Decoration.none : old),
  provide: (field) => EditorView.decorations.from(field),
});

export function editorIn(parent, onChange) {
  const extensions = [
    lineNumbers(), history(), python(), indentUnit.of("    "), indentOnInput(), bracketMatching(), marks,
    syntaxHighlighting(defaultHighlightStyle), EditorView.lineWrapping,
    keymap.of([{ key: "Mod-Enter", run: () => true }, indentWithTab, ...defaultKeymap, ...historyKeymap]),
    EditorView.contentAttributes.of({ "aria-label": "The program" }),
    EditorView.updateListener.of((update) => update.docChanged && onChange()),
  ];
  const view = new EditorView({ parent });
  return {
    get value() {
      return view.state.doc.toString();
    },
    set value(doc) {
      view.setState(EditorState.create({ doc, extensions }));
    },
    // Unlike a new value, this can be undone.
    replace: (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }),
    focus: () => view.focus(),
    mark(number, text) {
      if (!(number >= 1)) return view.dispatch({ effects: marking.of(Decoration.none) });
      const { from, to } = view.state.doc.line(Math.min(number, view.state.doc.lines));
      const below = Decoration.widget({ widget: new Fault(text), block: true, side: 1 });
      const both = Decoration.set([Decoration.line({ class: "faulty" }).range(from), below.range(to)]);
      view.dispatch({ effects: [marking.of(both), EditorView.scrollIntoView(from, { y: "nearest", yMargin: 60 })] });
    },
  };
}
