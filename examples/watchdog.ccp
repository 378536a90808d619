# Runs commands in one shell, gives each a second, and interrupts any that takes longer.
#   coreloom watchdog.ccp --tty sh
# Put commands of your own after `--`.
FUNCTION(RUN, $JOB, STATUS)

          N = 0, EQUAL($(0), 0) FJUMP(NEXT)
          CALL(RUN, 'cd /') CALL(RUN, 'sleep 60') CALL(RUN, 'test -d no-such-folder')
NEXT:     EQUAL(N, $(0)) SJUMP(EXIT)
          N = N + 1, CALL(RUN, $(N)) JUMP(NEXT)

RUN:      >! TIME(1, HUNG) >$JOB(1)$^M!
          OUTFILE('STATUS') >echo "<$$?>"$^M!
          GSTRING('STATUS', STATUS, ^J'<', '>') CONCAT(STATUS, ': status ', STATUS) JUMP(REPORT)
HUNG:     >$_! STATUS = ': too slow, interrupted',
REPORT:   CONCAT(STATUS, $JOB(1), STATUS) COMMENT(STATUS) JUMP(RETURN)
EXIT:
