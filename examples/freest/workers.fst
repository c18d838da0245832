-- Three workers report on one shared channel. `skelgen explore` finds all six orders.

worker :: Int -> *!Int -> ()
worker digit results = let results = send digit results in ()

collect :: Int -> Int -> *?Int -> Int
collect count number results =
  if count == 0
  then number
  else let digit, results = receive results in collect (count - 1) (10 * number + digit) results

start :: Int
start =
  let out, results = new *!Int in
  let first = fork worker 1 out in
  let second = fork worker 2 out in
  let third = fork worker 3 out in
  collect 3 0 results
