; The part of the runtime that Python cannot say. `$NAME` is a constant of memory.py, and `[p NAME]`
; the address of that word from p on. The program runs on a stack of its own, and can hand control
; back to Python from any depth.

declare i32 @swapcontext(ptr, ptr)
declare ptr @malloc(i64)
declare void @free(ptr)
declare i64 @llvm.ctlz.i64(i64, i1)
declare i64 @llvm.ctpop.i64(i64)
declare i64 @llvm.abs.i64(i64, i1)
declare i64 @llvm.smax.i64(i64, i64)
declare i64 @llvm.smin.i64(i64, i64)
declare double @llvm.sqrt.f64(double)
declare double @llvm.fabs.f64(double)
declare double @llvm.floor.f64(double)
declare double @llvm.ceil.f64(double)
declare double @llvm.trunc.f64(double)
declare {i64, i1} @llvm.sadd.with.overflow.i64(i64, i64)
declare {i64, i1} @llvm.ssub.with.overflow.i64(i64, i64)
declare {i64, i1} @llvm.smul.with.overflow.i64(i64, i64)
declare void @llvm.memmove.p0.p0.i64(ptr, ptr, i64, i1)

define internal void @suspend(ptr %m, i64 %reason, i64 %detail) noinline cold {
  store i64 %reason, ptr [%m REASON]
  store i64 %detail, ptr [%m DETAIL]
  call i32 @swapcontext(ptr [%m INSIDE], ptr [%m OUTSIDE])
  ret void
}

define internal i64 @give_up(ptr %m) noinline cold {
  call void @suspend(ptr %m, i64 $GIVEN_UP, i64 0)
  unreachable
}

define internal i64 @allocate(ptr %m, i64 %words) {
  %bytes = shl i64 %words, 3
  %some = or i64 %bytes, 1
  %block = call ptr @malloc(i64 %some)
  %failed = icmp eq ptr %block, null
  br i1 %failed, label %stop, label %done
stop:
  call i64 @give_up(ptr %m)
  unreachable
done:
  %address = ptrtoint ptr %block to i64
  ret i64 %address
}

define internal i64 @let_go(i64 %address) {
  %block = inttoptr i64 %address to ptr
  call void @free(ptr %block)
  ret i64 0
}

define internal i64 @move(i64 %to, i64 %from, i64 %words) alwaysinline {
  %bytes = shl i64 %words, 3
  %target = inttoptr i64 %to to ptr
  %source = inttoptr i64 %from to ptr
  call void @llvm.memmove.p0.p0.i64(ptr %target, ptr %source, i64 %bytes, i1 false)
  ret i64 0
}

define internal i64 @as_float(i64 %word) alwaysinline {
  %float = sitofp i64 %word to double
  %bits = bitcast double %float to i64
  ret i64 %bits
}

define internal i64 @burn(ptr %m, i64 %bytes) {
  %cost = ashr i64 %bytes, 6
  %fuel = load i64, ptr [%m FUEL]
  %burnt = load i64, ptr [%m BURNT]
  %less = sub i64 %fuel, %cost
  %more = add i64 %burnt, %cost
  store i64 %less, ptr [%m FUEL]
  store i64 %more, ptr [%m BURNT]
  ret i64 0
}

define void @finish(ptr %m) {
  call i64 @free_all(ptr %m)
  ret void
}

; The empty assembly has the calls' records written out, for the copy that is kept of the stack.
define internal preserve_mostcc void @rise(ptr %m, ptr %frame, i64 %live) noinline cold {
  %here = alloca i64
  call void asm sideeffect "", "r,r,~{memory}"(ptr %frame, ptr %here)
  %record = ptrtoint ptr %frame to i64
  %heap = load i64, ptr [%m HEAP]
  %peak = add i64 %live, %heap
  %budget = load i64, ptr [%m BUDGET]
  %over = icmp sgt i64 %peak, %budget
  br i1 %over, label %stop, label %keep
stop:
  store i64 %peak, ptr [%m LIVE]
  call void @suspend(ptr %m, i64 $OVER_BUDGET, i64 %record)
  unreachable
keep:
  %low = ptrtoint ptr %here to i64
  call i64 @keep_peak(ptr %m, i64 %record, i64 %live, i64 %low)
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

define internal void @sweep(ptr %m, ptr %frame, i64 %live) alwaysinline {
  %count = load i64, ptr [%m LOOSE]
  %some = icmp ne i64 %count, 0
  br i1 %some, label %empty, label %done
empty:
  call void @check(ptr %m, ptr %frame, i64 %live)
  call i64 @empty(ptr %m)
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
