# Marks an LCC procedure against a table of answers, on the built-in executive.
#   coreloom grader.ccp
FUNCTION(TRY, $CASE, ANSWER, LINE)

          OUTFILE('GRADING') WRONG = 0,
          @LCC.!
          >SQUARE := \(N) N * ABS(N) \$^M!
          CALL(TRY, '3', '9')
          CALL(TRY, '12', '144')
          CALL(TRY, '-4', '16')
          CNNUST(LINE, WRONG) CONCAT(LINE, LINE, ' WRONG') COMMENT(LINE)
          JUMP(EXIT)

# The brackets are typed as strings of their own, so that the echo is not taken for the answer.
TRY:      SETFLAG($CASE(1))
          >TYPE '[' & '[' & SQUARE($CASE(1)) & ']'$^M!
          GSTRING('GRADING', ANSWER, '[[', ']', $CASE(1))
          CONCAT(LINE, $CASE(1), ' GIVES ') CONCAT(LINE, LINE, ANSWER)
          STREQL(ANSWER, $CASE(2)) SJUMP(REPORT)
          WRONG = WRONG + 1,
          CONCAT(LINE, LINE, ', NOT ') CONCAT(LINE, LINE, $CASE(2))
REPORT:   COMMENT(LINE) JUMP(RETURN)
EXIT:
