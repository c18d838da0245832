-- A search tree crosses one channel and comes back mirrored. No regular session type can say
-- that each Fork is followed by exactly two trees.

data Tree = Tip | Fork Tree Int Tree

type Wire = +{Tip: Skip, Fork: Wire;!Int;Wire}

insert :: Int -> Tree -> Tree
insert n tree =
  case tree of
    Tip -> Fork Tip n Tip
    Fork left m right ->
      if n < m then Fork (insert n left) m right else Fork left m (insert n right)

mirror :: Tree -> Tree
mirror tree =
  case tree of
    Tip -> Tip
    Fork left n right -> Fork (mirror right) n (mirror left)

-- The recursion is polymorphic: in the inner call, `rest` is `!Int;Wire;rest`.
write :: forall rest => Tree -> Wire;rest -> rest
write tree c =
  case tree of
    Tip -> select Tip c
    Fork left n right -> write right (send n (write left (select Fork c)))

read :: forall rest => dualof Wire;rest -> (Tree, rest)
read c =
  match c with
    Tip c -> (Tip, c)
    Fork c ->
      let left, c = read c in
      let n, c = receive c in
      let right, c = read c in
      (Fork left n right, c)

lookingGlass :: dualof Wire;Wire -> Skip
lookingGlass c = let tree, c = read c in write (mirror tree) c

start :: Tree
start =
  let near, far = new Wire;dualof Wire in
  let thread = fork lookingGlass far in
  let tree, done = read (write (insert 3 (insert 1 (insert 2 Tip))) near) in
  tree
