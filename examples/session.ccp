# Has the executive run the compiler in algebra.arpas. Types a program, runs it, changes a line and runs it again.
# That file must be in the working folder.
#   coreloom session.ccp
          OUTFILE('SESSION')
          @GO TO 'algebra.arpas'.!
          >A.SUM = 0$
N = 1$
AGAIN: SUM = SUM + N$
N = N + 1$
IF N <= 10 THEN GOTO AGAIN$
PRINT "THE SUM IS", SUM, ";"$
$^D!
          SETFLAG('FIRST')
          >G.!
          GSTRING('SESSION', SUM, 'THE SUM IS ', ' ;', 'FIRST') FJUMP(FAILED)
          CONCAT(SUM, 'the numbers up to 10 add up to ', SUM) COMMENT(SUM)
          >:AGAIN:CH.AGAIN: SUM = SUM + N*N$
$^D!
          SETFLAG('SECOND')
          >G.!
          GSTRING('SESSION', SUM, 'THE SUM IS ', ' ;', 'SECOND') FJUMP(FAILED)
          CONCAT(SUM, 'their squares add up to ', SUM) COMMENT(SUM) JUMP(EXIT)
FAILED:   COMMENT('the program printed no sum')
EXIT:
