"""What stands round the dashboard when it is served: the door, the first start, the signals."""
