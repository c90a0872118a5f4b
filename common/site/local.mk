# The site table, which civicctl and the daemon both read
