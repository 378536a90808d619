# 2,000 exchanges with cat. No prompt is looked for; the log shows afterwards that every line came twice.
OUTFILE('LOG') N = 0,
NEXT: N = N+1, CNNUST(S,N) >line $S.$^M! GRTR(2000,N) SJUMP(NEXT)
N = 0,
CHECK: CNNUST(S,N+1) CONCAT(S,'line ',S) CONCAT(S,S,^M^J) CONCAT(S,S,S)
MATCH('LOG',S,'') FJUMP(END) N = N+1, JUMP(CHECK)
END: CNNUST(S,N) COMMENT(S)
