"""Methods: functions from a model to a frozen result. They read no files and print nothing."""
