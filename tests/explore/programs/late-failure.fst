-- A thread fails after it has sent, so the run may be over before it does.

answer :: Int -> !Int -o Int
answer n out = let out = send n out in 1 / n

start :: Int
start =
  let out, back = new !Int in
  let thread = fork answer 0 out in
  let n, back = receive back in
  n
