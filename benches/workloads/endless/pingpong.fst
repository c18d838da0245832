-- A rally that never ends; every stroke has a new channel and a new thread.
wall :: ?Int;!Int -> ()
wall c = let x, c = receive c in let c = send x c in ()

play :: Int -> Int
play n =
  let mine, theirs = new !Int;?Int in
  let u = fork (wall theirs) in
  let m, mine = receive (send n mine) in
  play m

start :: Int
start = play 0
