-- A server that holds a stack. Its protocol lets no client pop an empty stack, nor leave before
-- the stack is empty again.

type Empty = &{Push: ?Int;Filled;Empty, Leave: Skip}
type Filled = &{Push: ?Int;Filled;Filled, Pop: !Int}

empty :: forall k => Empty;k -> k
empty c =
  match c with
    Leave c -> c
    Push c -> let top, c = receive c in empty[k] (filled[Empty;k] top c)

filled :: forall k => Int -> Filled;k -> k
filled top c =
  match c with
    Pop c -> send top c
    Push c -> let next, c = receive c in filled[k] top (filled[Filled;k] next c)

-- Pushes the digits of n, the last first, and so pops them in reading order.
digits :: forall k => Int -> dualof Filled;k -> (Int, k)
digits n c =
  if n == 0
  then receive (select Pop c)
  else
    let higher, c = digits (div n 10) (send (mod n 10) (select Push c)) in
    let digit, c = receive (select Pop c) in
    (higher + digit, c)

start :: Int
start =
  let server, c = new Empty in
  let thread = fork empty[Skip] server in
  let sum, c = digits 98765 (send 0 (select Push c)) in
  let done = select Leave c in
  sum
