# Answers a password prompt, with no pattern for it and no sleep. The secret is sent only once the
# program has turned its echo off and is reading, so it is neither lost nor shown.
#   coreloom password.ccp --tty sh
          >ask() { printf 'Password: '; sleep 0.2; stty -echo; read -r word; stty echo; echo "got $${#word} characters"; }$
!
          OUTFILE('LOGIN')
          >ask$^M!
          >swordfish$^M!
          GSTRING('LOGIN', REPLY, 'Password: ', ^M) COMMENT(REPLY)
          MATCH('LOGIN', 'swordfish') SJUMP(EXIT) COMMENT('the secret was not echoed')
EXIT:
