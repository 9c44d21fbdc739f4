"""The LSTM at parsing time: in integers, with sentences abreast."""
