# Fills a log with 200000 numbered lines, and then finds each with a resumed search.
OUTFILE('LOG') >seq -f '<$%g> is a line of output' 200000$^M!
N = -1,
NEXT: N = N+1, GSTRING('LOG',X,^J'<','>','') SJUMP(NEXT)
CNNUST(S,N) COMMENT(S)
