# A callee sees its caller's locals and dummies, but not those of an outer call that an inner one hides.
FUNCTION(OUTER,$O,V) FUNCTION(INNER,$I) FUNCTION(SAME,$O)
V = 'global', CALL(OUTER,'first','second') COMMENT(V) CALL(OUTER,'third','')
OUTER: V = 'local', CALL(INNER) NULL($O(2)) SCALL(SAME,'only') JUMP(RETURN)
INNER: COMMENT(V) COMMENT($O(1)) JUMP(RETURN)
SAME: COMMENT($O(1)) COMMENT($O(2))
#> local
#> first
#> global
#> local
#> third
#> only
#! OUT-OF-BOUNDS DUMMY REFERENCE
#! LINE 6, LEVEL 2
#! NO ERJUMP TRANSFER
#! END
#! 1
# ---
# A return can be passed as a label, and a call that is not made computes nothing.
FUNCTION(GO,$D)
FCALL(GO, 1/0) CALL(GO,"FRETURN") SJUMP(END) CALL(GO,"RETURN") SJUMP(END) COMMENT('failure kept')
CALL(GO,"END") COMMENT('skipped')
GO: JUMP($D(1))
END:
#> failure kept
# ---
FUNCTION(DOWN,$D,N) CALL(DOWN,1) COMMENT('deep enough') CALL(DOWN,0)
DOWN: N = $D(1), EQUAL(N,10000) SJUMP(RETURN)
CALL(DOWN,N+1) JUMP(RETURN)
#> deep enough
#! STACK OVERFLOW
#! LINE 3, LEVEL 10000
#! NO ERJUMP TRANSFER
#! END
#! 1
# ---
ERJUMP(RETURN) EQUAL(0,1)
L: CALL(L)
#! NOT A FUNCTION
#! LINE 2, LEVEL 0
#! ERJUMP TRANSFER TO RETURN
#! RETURN FROM LEVEL 0
#! LINE 2, LEVEL 0
#! NO ERJUMP TRANSFER
#! END
#! 1
