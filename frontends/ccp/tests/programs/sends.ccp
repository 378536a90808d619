# The teletype of these tests prints a period each time that it is waited for.
TTYON(0) X = 'one'^_'two'^['three', @a b
$ x .c% COMMENT('')
>$$$%#$^[% >d! COMMENT('')
#> .<R>.<R>.a bone<R>two.
#> $%#\ed.
# ---
# Nothing is sent if a reference is wrong, and only the latest TIME counts, once.
TTYON(1) N = 1, ERJUMP(A) >a$[$N.!
A: TIME(1,WRONG) TIME(-1,B) >~!
WRONG: COMMENT('wrong')
B: TIME(1,WRONG) >b! COMMENT('')
#> .b.
#! WRONG TYPE
#! LINE 2, LEVEL 0
#! ERJUMP TRANSFER TO A
# ---
# What follows control-[ is kept for the next INTERACT.
INTERACT(>) COMMENT('') INTERACT(@) COMMENT('') INTERACT(>)
#< one\etwo
#> .one.
#> <R>.<R>.two.
#> .
# ---
OUTFILE('/F') SETFLAG('A') >x$^[y% SETFLAG('B') REOPEN('F/') SETFLAG('C') >z%
GSTRING('F',X,'','','A','B') COMMENT(X) MATCH('F','yz') FJUMP(END)
GSTRING('F',X,'','','B','C') NULL(X) FJUMP(END)
ERSFLAG('F') GSTRING('F',X,'','','') COMMENT(X)
GSTRING('OPEN',X,'a','d') COMMENT(X)
ERJUMP(A) SETFLAG(^[) A: ERJUMP(B) OUTFILE('a/b') B: OUTFILE('/../')
END:
#: OPEN ab\ecd
#> .x\ey
#> .x\eyz
#> b\ec
#! FILE ERROR
#! LINE 6, LEVEL 0
#! ERJUMP TRANSFER TO A
#! FILE ERROR
#! LINE 6, LEVEL 0
#! ERJUMP TRANSFER TO B
#! FILE ERROR
#! LINE 6, LEVEL 0
#! NO ERJUMP TRANSFER
#! END
#! 1
