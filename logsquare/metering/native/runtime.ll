; What every compiled program calls. `$NAME` is a constant of memory.py, and `[p NAME]` is the
; address of that word from p on. The program runs on a stack of its own, and can hand control
; back to Python from any depth.

declare i32 @swapcontext(ptr, ptr)
declare ptr @malloc(i64)
declare void @free(ptr)
declare i64 @llvm.ctlz.i64(i64, i1)
declare i64 @llvm.cttz.i64(i64, i1)
declare i64 @llvm.ctpop.i64(i64)
declare i64 @llvm.abs.i64(i64, i1)
declare i64 @llvm.smax.i64(i64, i64)
declare double @llvm.sqrt.f64(double)
declare {i64, i1} @llvm.sadd.with.overflow.i64(i64, i64)
declare {i64, i1} @llvm.ssub.with.overflow.i64(i64, i64)
declare {i64, i1} @llvm.smul.with.overflow.i64(i64, i64)
declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)

define internal void @add(ptr %at, i64 %change) alwaysinline {
  %old = load i64, ptr %at
  %new = add i64 %old, %change
  store i64 %new, ptr %at
  ret void
}

define internal void @suspend(ptr %m, i64 %reason, i64 %detail) noinline cold {
  store i64 %reason, ptr [%m REASON]
  store i64 %detail, ptr [%m DETAIL]
  call i32 @swapcontext(ptr [%m INSIDE], ptr [%m OUTSIDE])
  ret void
}

; Keep a copy of the stack and the heap's headers, from which Python reads who held the peak.
; A long copy burns fuel, so that the next tick is not put off.
define internal preserve_mostcc void @rise(ptr %m, ptr %frame, i64 %live) noinline cold {
  %here = alloca i64
  call void asm sideeffect "", "r,r,~{memory}"(ptr %frame, ptr %here)
  %heap = load i64, ptr [%m HEAP]
  %peak = add i64 %live, %heap
  %budget = load i64, ptr [%m BUDGET]
  %over = icmp sgt i64 %peak, %budget
  br i1 %over, label %stop, label %copy
stop:
  store i64 %peak, ptr [%m LIVE]
  %record = ptrtoint ptr %frame to i64
  call void @suspend(ptr %m, i64 $BUDGET_PASSED, i64 %record)
  unreachable
copy:
  store i64 %peak, ptr [%m PEAK]
  store i64 %live, ptr [%m ROOM]
  store ptr %frame, ptr [%m PEAK_FRAME]
  %next = load i64, ptr [%m NEXT]
  store i64 %next, ptr [%m PEAK_NEXT]
  %low = ptrtoint ptr %here to i64
  %top = load i64, ptr [%m TOP]
  %first = load i64, ptr [%m FIRST]
  call void @save(ptr %m, i64 %low, i64 %top)
  call void @save(ptr %m, i64 %first, i64 %next)
  ret void
}

define internal void @save(ptr %m, i64 %from, i64 %to) {
  %size = sub i64 %to, %from
  %offset = load i64, ptr [%m COPY]
  %address = add i64 %from, %offset
  %source = inttoptr i64 %from to ptr
  %target = inttoptr i64 %address to ptr
  call void @llvm.memcpy.p0.p0.i64(ptr %target, ptr %source, i64 %size, i1 false)
  call void @burn(ptr %m, i64 %size)
  ret void
}

define internal void @burn(ptr %m, i64 %bytes) {
  %cost = lshr i64 %bytes, 6
  %less = sub i64 0, %cost
  call void @add(ptr [%m FUEL], i64 %less)
  call void @add(ptr [%m BURNT], i64 %cost)
  ret void
}

; A call's own bits only grow, so the peak need be looked at only before something is freed.
define internal void @check(ptr %m, ptr %frame, i64 %live) alwaysinline {
  %room = load i64, ptr [%m ROOM]
  %higher = icmp sgt i64 %live, %room
  br i1 %higher, label %rise, label %done, !prof !1
rise:
  call preserve_mostcc void @rise(ptr %m, ptr %frame, i64 %live)
  br label %done
done:
  ret void
}

define internal preserve_mostcc void @report(ptr %m, ptr %frame, i64 %live, i64 %reason, i64 %detail) noinline cold {
  call void @check(ptr %m, ptr %frame, i64 %live)
  %heap = load i64, ptr [%m HEAP]
  %all = add i64 %live, %heap
  store i64 %all, ptr [%m LIVE]
  call void @suspend(ptr %m, i64 %reason, i64 %detail)
  ret void
}

define internal void @step(ptr %m, ptr %frame, i64 %live) alwaysinline {
  %fuel = load i64, ptr [%m FUEL]
  %left = sub i64 %fuel, 1
  store i64 %left, ptr [%m FUEL]
  %empty = icmp slt i64 %left, 0
  br i1 %empty, label %tick, label %done, !prof !1
tick:
  call preserve_mostcc void @report(ptr %m, ptr %frame, i64 %live, i64 $TICK, i64 0)
  br label %done
done:
  ret void
}

define internal void @guard(ptr %m, ptr %frame, i64 %function) alwaysinline {
  %floor = load ptr, ptr [%m FLOOR]
  %deep = icmp ult ptr %frame, %floor
  br i1 %deep, label %stop, label %done, !prof !1
stop:
  call void @suspend(ptr %m, i64 $RECURSION, i64 %function)
  unreachable
done:
  ret void
}

define internal i64 @width(i64 %word) alwaysinline {
  %size = call i64 @llvm.abs.i64(i64 %word, i1 false)
  %odd = or i64 %size, 1
  %zeros = call i64 @llvm.ctlz.i64(i64 %odd, i1 true)
  %bits = sub i64 64, %zeros
  ret i64 %bits
}

define internal void @loosen(ptr %m, ptr %object) {
  %count = load i64, ptr [%m LOOSE]
  %full = icmp eq i64 %count, $MAX_LOOSE
  br i1 %full, label %stop, label %push, !prof !1
stop:
  call void @suspend(ptr %m, i64 $FULL, i64 0)
  unreachable
push:
  %at = getelementptr i64, ptr [%m STACK], i64 %count
  store ptr %object, ptr %at
  call void @add(ptr [%m LOOSE], i64 1)
  ret void
}

; An empty sequence, which is loose. Its first four items lie in its header.
define internal ptr @new(ptr %m) {
entry:
  %spare = load ptr, ptr [%m FREE]
  %none = icmp eq ptr %spare, null
  br i1 %none, label %fresh, label %reuse, !prof !1
reuse:
  %after = load ptr, ptr [%spare OWNER]
  store ptr %after, ptr [%m FREE]
  br label %fill
fresh:
  %next = load ptr, ptr [%m NEXT]
  %end = load ptr, ptr [%m END]
  %full = icmp eq ptr %next, %end
  br i1 %full, label %stop, label %take
stop:
  call void @suspend(ptr %m, i64 $FULL, i64 0)
  unreachable
take:
  %later = getelementptr i64, ptr %next, i64 $HEADER_WORDS
  store ptr %later, ptr [%m NEXT]
  br label %fill
fill:
  %object = phi ptr [ %spare, %reuse ], [ %next, %take ]
  store i64 0, ptr [%object LENGTH]
  %tags = getelementptr i64, ptr [%object INLINE], i64 4
  store ptr [%object INLINE], ptr [%object WORDS]
  store ptr %tags, ptr [%object TAGS]
  store i64 1, ptr [%object COUNT]
  store i64 0, ptr [%object BITS]
  store ptr null, ptr [%object OWNER]
  store i64 4, ptr [%object CAPACITY]
  store i64 0, ptr [%object LINKS]
  store i64 0, ptr [%object NESTED]
  call void @loosen(ptr %m, ptr %object)
  ret ptr %object
}

define internal void @charge(ptr %m, ptr %object, i64 %bits) alwaysinline {
  %less = sub i64 0, %bits
  call void @add(ptr [%object BITS], i64 %bits)
  call void @add(ptr [%m HEAP], i64 %bits)
  call void @add(ptr [%m ROOM], i64 %less)
  ret void
}

define internal void @drop_items(ptr %object) alwaysinline {
  %capacity = load i64, ptr [%object CAPACITY]
  %apart = icmp sgt i64 %capacity, 4
  br i1 %apart, label %free, label %done, !prof !1
free:
  %words = load ptr, ptr [%object WORDS]
  call void @free(ptr %words)
  br label %done
done:
  ret void
}

define internal void @reserve(ptr %m, ptr %object, i64 %capacity) noinline {
  %bytes = shl i64 %capacity, 4
  %words = call ptr @malloc(i64 %bytes)
  %failed = icmp eq ptr %words, null
  %huge = icmp ugt i64 %capacity, 1073741824
  %hopeless = or i1 %failed, %huge
  br i1 %hopeless, label %stop, label %move
stop:
  call void @free(ptr %words)
  call void @suspend(ptr %m, i64 $FULL, i64 0)
  unreachable
move:
  %tags = getelementptr i64, ptr %words, i64 %capacity
  %length = load i64, ptr [%object LENGTH]
  %used = shl i64 %length, 3
  %old_words = load ptr, ptr [%object WORDS]
  %old_tags = load ptr, ptr [%object TAGS]
  call void @llvm.memcpy.p0.p0.i64(ptr %words, ptr %old_words, i64 %used, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %tags, ptr %old_tags, i64 %used, i1 false)
  call void @drop_items(ptr %object)
  store ptr %words, ptr [%object WORDS]
  store ptr %tags, ptr [%object TAGS]
  store i64 %capacity, ptr [%object CAPACITY]
  call void @burn(ptr %m, i64 %bytes)
  ret void
}

define internal void @put(ptr %object, i64 %place, i64 %word, i64 %tag) alwaysinline {
  %words = load ptr, ptr [%object WORDS]
  %tags = load ptr, ptr [%object TAGS]
  %at_word = getelementptr i64, ptr %words, i64 %place
  %at_tag = getelementptr i64, ptr %tags, i64 %place
  store i64 %word, ptr %at_word
  store i64 %tag, ptr %at_tag
  ret void
}

define internal void @append(ptr %m, ptr %object, i64 %word, i64 %tag) {
  %length = load i64, ptr [%object LENGTH]
  %capacity = load i64, ptr [%object CAPACITY]
  %full = icmp eq i64 %length, %capacity
  br i1 %full, label %grow, label %put, !prof !1
grow:
  %double = shl i64 %capacity, 1
  call void @reserve(ptr %m, ptr %object, i64 %double)
  br label %put
put:
  call void @put(ptr %object, i64 %length, i64 %word, i64 %tag)
  call void @add(ptr [%object LENGTH], i64 1)
  ret void
}

; A tuple holds a sequence. If another already does, it pays to say which of the held ones it is.
define internal void @nest(ptr %m, ptr %object, i64 %place, ptr %inner) {
  %links = load i64, ptr [%inner LINKS]
  %linked = load i64, ptr [%m LINKED]
  %others = sub i64 %linked, 1
  %zeros = call i64 @llvm.ctlz.i64(i64 %others, i1 false)
  %which = sub i64 64, %zeros
  %first = icmp eq i64 %links, 0
  %toll = select i1 %first, i64 0, i64 %which
  %more = zext i1 %first to i64
  %bit = shl i64 1, %place
  call void @charge(ptr %m, ptr %object, i64 %toll)
  call void @add(ptr [%object NESTED], i64 %bit)
  call void @add(ptr [%m LINKED], i64 %more)
  call void @add(ptr [%inner LINKS], i64 1)
  call void @add(ptr [%inner COUNT], i64 1)
  ret void
}

define internal void @unnest(ptr %m, ptr %object, i64 %nested) noinline {
entry:
  %words = load ptr, ptr [%object WORDS]
  br label %turn
turn:
  %left = phi i64 [ %nested, %entry ], [ %rest, %turn ]
  %place = call i64 @llvm.cttz.i64(i64 %left, i1 true)
  %at = getelementptr i64, ptr %words, i64 %place
  %inner = load ptr, ptr %at
  call void @add(ptr [%inner LINKS], i64 -1)
  %links = load i64, ptr [%inner LINKS]
  %last = icmp eq i64 %links, 0
  %fewer = sext i1 %last to i64
  call void @add(ptr [%m LINKED], i64 %fewer)
  call void @loosen(ptr %m, ptr %inner)
  %below = sub i64 %left, 1
  %rest = and i64 %left, %below
  %more = icmp ne i64 %rest, 0
  br i1 %more, label %turn, label %done
done:
  ret void
}

; What a variable pays to point at a sequence, or at null.
define internal i64 @pointing(ptr %m, ptr %object) alwaysinline {
  %none = icmp eq ptr %object, null
  br i1 %none, label %free, label %look
look:
  %links = load i64, ptr [%object LINKS]
  %alone = icmp eq i64 %links, 0
  br i1 %alone, label %free, label %inside
inside:
  %linked = load i64, ptr [%m LINKED]
  %others = sub i64 %linked, 1
  %bits = call i64 @width(i64 %others)
  ret i64 %bits
free:
  ret i64 0
}

define internal void @release(ptr %m, ptr %object) {
  %none = icmp eq ptr %object, null
  br i1 %none, label %done, label %count
count:
  %old = load i64, ptr [%object COUNT]
  %new = sub i64 %old, 1
  store i64 %new, ptr [%object COUNT]
  %last = icmp eq i64 %new, 0
  br i1 %last, label %free, label %done
free:
  %bits = load i64, ptr [%object BITS]
  %less = sub i64 0, %bits
  call void @charge(ptr %m, ptr %object, i64 %less)
  %nested = load i64, ptr [%object NESTED]
  %flat = icmp eq i64 %nested, 0
  br i1 %flat, label %recycle, label %unnest
unnest:
  call void @unnest(ptr %m, ptr %object, i64 %nested)
  br label %recycle
recycle:
  call void @drop_items(ptr %object)
  %spare = load ptr, ptr [%m FREE]
  store ptr %spare, ptr [%object OWNER]
  store ptr %object, ptr [%m FREE]
  br label %done
done:
  ret void
}

define internal void @empty(ptr %m) noinline {
  br label %turn
turn:
  call void @add(ptr [%m LOOSE], i64 -1)
  %k = load i64, ptr [%m LOOSE]
  %at = getelementptr i64, ptr [%m STACK], i64 %k
  %object = load ptr, ptr %at
  call void @release(ptr %m, ptr %object)
  %left = load i64, ptr [%m LOOSE]
  %more = icmp ne i64 %left, 0
  br i1 %more, label %turn, label %done
done:
  ret void
}

define internal void @sweep(ptr %m, ptr %frame, i64 %live) alwaysinline {
  %count = load i64, ptr [%m LOOSE]
  %some = icmp ne i64 %count, 0
  br i1 %some, label %empty, label %done
empty:
  call void @check(ptr %m, ptr %frame, i64 %live)
  call void @empty(ptr %m)
  br label %done
done:
  ret void
}

; A variable takes a sequence, or null, and lets go of the one that it had.
define internal void @point(ptr %m, ptr %old, ptr %object, ptr %frame, i64 %slot) alwaysinline {
  %had = icmp ne ptr %old, null
  br i1 %had, label %loosen, label %next
loosen:
  call void @loosen(ptr %m, ptr %old)
  br label %next
next:
  %has = icmp ne ptr %object, null
  br i1 %has, label %take, label %done
take:
  call void @add(ptr [%object COUNT], i64 1)
  %owner = load ptr, ptr [%object OWNER]
  %nameless = icmp eq ptr %owner, null
  br i1 %nameless, label %name, label %done
name:
  store ptr %frame, ptr [%object OWNER]
  store i64 %slot, ptr [%object SLOT]
  br label %done
done:
  ret void
}

; Let the next variable that takes a sequence name it. A slot of -1 is any of the call's.
define internal void @disown(ptr %object, ptr %frame, i64 %slot) {
  %none = icmp eq ptr %object, null
  br i1 %none, label %done, label %look
look:
  %owner = load ptr, ptr [%object OWNER]
  %its = load i64, ptr [%object SLOT]
  %mine = icmp eq ptr %owner, %frame
  %same = icmp eq i64 %its, %slot
  %any = icmp slt i64 %slot, 0
  %named = or i1 %same, %any
  %both = and i1 %mine, %named
  %new = select i1 %both, ptr null, ptr %owner
  store ptr %new, ptr [%object OWNER]
  br label %done
done:
  ret void
}

; The root of a word from 0 to 2^62, by a float's estimate, which is off by at most one.
define internal i64 @isqrt(i64 %word) alwaysinline {
  %float = sitofp i64 %word to double
  %near = call double @llvm.sqrt.f64(double %float)
  %root = fptosi double %near to i64
  %square = mul i64 %root, %root
  %high = icmp sgt i64 %square, %word
  %down = zext i1 %high to i64
  %lower = sub i64 %root, %down
  %above = add i64 %lower, 1
  %larger = mul i64 %above, %above
  %low = icmp sle i64 %larger, %word
  %result = select i1 %low, i64 %above, i64 %lower
  ret i64 %result
}

!0 = !{}
!1 = !{!"branch_weights", i32 1, i32 100000}
