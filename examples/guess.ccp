# Plays a guessing game against a shell: each answer decides the next question.
#   coreloom guess.ccp --tty sh
          >secret=737; while read n; do$
if [ $$n -lt $$secret ]; then echo higher; elif [ $$n -gt $$secret ]; then echo lower; else break; fi; done$
!
          LOW = 1, HIGH = 1000,
GUESS:    MIDDLE = (LOW + HIGH) / 2, CNNUST(TEXT, MIDDLE)
          OUTFILE('REPLY')
          >$TEXT.$^M!
          MATCH('REPLY', 'higher') SJUMP(HIGHER)
          MATCH('REPLY', 'lower') SJUMP(LOWER)
          CONCAT(TEXT, 'it is ', TEXT) COMMENT(TEXT) JUMP(EXIT)
HIGHER:   CONCAT(TEXT, 'above ', TEXT) COMMENT(TEXT) LOW = MIDDLE + 1, JUMP(GUESS)
LOWER:    CONCAT(TEXT, 'below ', TEXT) COMMENT(TEXT) HIGH = MIDDLE - 1, JUMP(GUESS)
EXIT:
