# civicd-sip
