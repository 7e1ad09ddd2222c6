$node_(0) set X_ 1.0
$node_(0) set Y_ 2.0
$node_(1) set X_ 100.0
$node_(1) set Y_ 2.0
$god_ set-dist 0 1 1
$ns_ at 1.0 "$node_(0) setdest 50.0 60.0 10.0"
$ns_ at 3.0 "$node_(0) setdest 0.0 0.0 5.0"
$ns_ at 4.0 "$node_(1) set X_ 7.0"
