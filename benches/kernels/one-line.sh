echo '1'
