-- Two threads bid on a shared channel, and `start` weighs the bids in the order they come.

bid :: Int -> *!Int -> ()
bid amount box = let box = send amount box in ()

start :: Int
start =
  let box, inbox = new *!Int in
  let first = fork bid 5 box in
  let second = fork bid 3 box in
  let a, inbox = receive inbox in
  let b, inbox = receive inbox in
  a - b
