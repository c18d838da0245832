-- Two threads each send a digit on a shared channel, and `start` reads them as one number.

post :: Int -> *!Int -> ()
post digit out = let out = send digit out in ()

start :: Int
start =
  let out, digits = new *!Int in
  let one = fork post 1 out in
  let two = fork post 2 out in
  let tens, digits = receive digits in
  let units, digits = receive digits in
  10 * tens + units
