-- Types keep each channel to its protocol, but two channels can still wait for each other.

relay :: ?Int -> !Int -o Skip
relay from to = let n, from = receive from in send (n + 1) to

start :: Int
start =
  let question, asked = new !Int in
  let answer, answered = new !Int in
  let thread = fork relay asked answer in
  let n, answered = receive answered in
  let question = send 1 question in
  n
