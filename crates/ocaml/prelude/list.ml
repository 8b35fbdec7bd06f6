(* Each function is its plain recursion, and calls its argument in the order that OCaml's does. *)

module List = struct
  type 'a t = 'a list

  let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest
  let is_empty xs = match xs with [] -> true | _ :: _ -> false
  let cons x xs = x :: xs
  let singleton x = [ x ]
  let hd xs = match xs with x :: _ -> x | [] -> failwith "hd"
  let tl xs = match xs with _ :: rest -> rest | [] -> failwith "tl"
  let append = ( @ )
  let rec rev_append xs onto = match xs with [] -> onto | x :: rest -> rev_append rest (x :: onto)
  let rev xs = rev_append xs []
  let rec concat lists = match lists with [] -> [] | xs :: rest -> xs @ concat rest
  let flatten = concat

  let rec compare_lengths xs ys =
    match xs with
    | [] -> (match ys with [] -> 0 | _ :: _ -> -1)
    | _ :: xs -> (match ys with [] -> 1 | _ :: ys -> compare_lengths xs ys)

  let rec compare_length_with xs n =
    match xs with [] -> compare 0 n | _ :: rest -> if n > 0 then compare_length_with rest (n - 1) else 1

  open struct
    let rec at xs index =
      match xs with [] -> None | x :: rest -> (match index with 0 -> Some x | _ -> at rest (index - 1))

    let rec tabulate f from until =
      if from < until then match f from with x -> x :: tabulate f (from + 1) until else []

    let rec mapi_from index f xs =
      match xs with [] -> [] | x :: rest -> (match f index x with y -> y :: mapi_from (index + 1) f rest)

    let rec iteri_from index (f : int -> 'a -> unit) xs =
      match xs with [] -> () | x :: rest -> f index x; iteri_from (index + 1) f rest

    let rec filteri_from index keep xs =
      match xs with
      | [] -> []
      | x :: rest ->
        if keep index x then x :: filteri_from (index + 1) keep rest else filteri_from (index + 1) keep rest

    let rec index_from index holds xs =
      match xs with [] -> None | x :: rest -> if holds x then Some index else index_from (index + 1) holds rest

    let rec find_mapi_from index f xs =
      match xs with
      | [] -> None
      | x :: rest -> (match f index x with None -> find_mapi_from (index + 1) f rest | found -> found)

    let rec map_onto f xs onto = match xs with [] -> onto | x :: rest -> map_onto f rest (f x :: onto)

    let rec map2_onto f xs ys onto =
      match xs, ys with
      | x :: xs, y :: ys -> map2_onto f xs ys (f x y :: onto)
      | [], [] -> onto
      | _ -> invalid_arg "List.rev_map2"
  end

  let nth_opt xs index = if index < 0 then invalid_arg "List.nth" else at xs index
  let nth xs index = match nth_opt xs index with Some x -> x | None -> failwith "nth"
  let init n f = if n < 0 then invalid_arg "List.init" else tabulate f 0 n

  let rec map f xs = match xs with [] -> [] | x :: rest -> (match f x with y -> y :: map f rest)
  let mapi f xs = mapi_from 0 f xs
  let rev_map f xs = map_onto f xs []
  let rec iter (f : 'a -> unit) xs = match xs with [] -> () | x :: rest -> f x; iter f rest
  let iteri f xs = iteri_from 0 f xs
  let rec fold_left f so_far xs = match xs with [] -> so_far | x :: rest -> fold_left f (f so_far x) rest
  let rec fold_right f xs last = match xs with [] -> last | x :: rest -> f x (fold_right f rest last)
  let rec concat_map f xs = match xs with [] -> [] | x :: rest -> (match f x with ys -> ys @ concat_map f rest)

  let rec filter_map f xs =
    match xs with
    | [] -> []
    | x :: rest -> (match f x with Some y -> y :: filter_map f rest | None -> filter_map f rest)

  let rec fold_left_map f so_far xs =
    match xs with
    | [] -> (so_far, [])
    | x :: rest ->
      (match f so_far x with next, y -> (match fold_left_map f next rest with last, ys -> (last, y :: ys)))

  let rec map2 f xs ys =
    match xs, ys with
    | x :: xs, y :: ys -> (match f x y with z -> z :: map2 f xs ys)
    | [], [] -> []
    | _ -> invalid_arg "List.map2"

  let rev_map2 f xs ys = map2_onto f xs ys []

  let rec iter2 (f : 'a -> 'b -> unit) xs ys =
    match xs, ys with x :: xs, y :: ys -> f x y; iter2 f xs ys | [], [] -> () | _ -> invalid_arg "List.iter2"

  let rec fold_left2 f so_far xs ys =
    match xs, ys with
    | x :: xs, y :: ys -> fold_left2 f (f so_far x y) xs ys
    | [], [] -> so_far
    | _ -> invalid_arg "List.fold_left2"

  let rec fold_right2 f xs ys last =
    match xs, ys with
    | x :: xs, y :: ys -> f x y (fold_right2 f xs ys last)
    | [], [] -> last
    | _ -> invalid_arg "List.fold_right2"

  let rec for_all holds xs = match xs with [] -> true | x :: rest -> holds x && for_all holds rest
  let rec exists holds xs = match xs with [] -> false | x :: rest -> holds x || exists holds rest

  let rec for_all2 holds xs ys =
    match xs, ys with
    | x :: xs, y :: ys -> holds x y && for_all2 holds xs ys
    | [], [] -> true
    | _ -> invalid_arg "List.for_all2"

  let rec exists2 holds xs ys =
    match xs, ys with
    | x :: xs, y :: ys -> holds x y || exists2 holds xs ys
    | [], [] -> false
    | _ -> invalid_arg "List.exists2"

  let rec equal same xs ys =
    match xs, ys with x :: xs, y :: ys -> same x y && equal same xs ys | [], [] -> true | _ -> false

  (* Matching on the result of [compare] keeps the search to one comparison for each element. *)
  let rec mem wanted xs =
    match xs with [] -> false | x :: rest -> (match compare x wanted with 0 -> true | _ -> mem wanted rest)

  let rec memq wanted xs = match xs with [] -> false | x :: rest -> x == wanted || memq wanted rest

  let rec find holds xs =
    match xs with x :: rest -> if holds x then x else find holds rest | [] -> raise Not_found

  let rec find_opt holds xs =
    match xs with x :: rest -> if holds x then Some x else find_opt holds rest | [] -> None

  let rec find_map f xs =
    match xs with x :: rest -> (match f x with None -> find_map f rest | found -> found) | [] -> None

  let find_index holds xs = index_from 0 holds xs
  let find_mapi f xs = find_mapi_from 0 f xs

  (* A negative count is taken as 0, as it is from OCaml 5.4 on. In 5.3 it raises. *)
  open struct
    let cannot_take = Invalid_argument "List.take"
    let cannot_drop = Invalid_argument "List.drop"
  end

  let rec take n xs =
    match xs with x :: rest when n > 0 -> x :: take (n - 1) rest | _ -> if undecided then raise cannot_take else []

  let rec drop n xs =
    match xs with _ :: rest when n > 0 -> drop (n - 1) rest | _ -> if undecided then raise cannot_drop else xs

  let rec take_while holds xs = match xs with x :: rest when holds x -> x :: take_while holds rest | _ -> []
  let rec drop_while holds xs = match xs with x :: rest when holds x -> drop_while holds rest | _ -> xs

  let rec filter keep xs =
    match xs with [] -> [] | x :: rest -> if keep x then x :: filter keep rest else filter keep rest

  let find_all = filter
  let filteri keep xs = filteri_from 0 keep xs

  let rec partition holds xs =
    match xs with
    | [] -> ([], [])
    | x :: rest ->
      (match holds x, partition holds rest with
       | true, (yes, no) -> (x :: yes, no)
       | false, (yes, no) -> (yes, x :: no))

  let rec partition_map f xs =
    match xs with
    | [] -> ([], [])
    | x :: rest ->
      (match f x, partition_map f rest with
       | Either.Left y, (lefts, rights) -> (y :: lefts, rights)
       | Either.Right y, (lefts, rights) -> (lefts, y :: rights))

  let rec assoc wanted pairs =
    match pairs with
    | [] -> raise Not_found
    | (key, value) :: rest -> (match compare key wanted with 0 -> value | _ -> assoc wanted rest)

  let rec assoc_opt wanted pairs =
    match pairs with
    | [] -> None
    | (key, value) :: rest -> (match compare key wanted with 0 -> Some value | _ -> assoc_opt wanted rest)

  let rec mem_assoc wanted pairs =
    match pairs with
    | [] -> false
    | (key, _) :: rest -> (match compare key wanted with 0 -> true | _ -> mem_assoc wanted rest)

  let rec remove_assoc wanted pairs =
    match pairs with
    | [] -> []
    | (key, value) :: rest ->
      (match compare key wanted with 0 -> rest | _ -> (key, value) :: remove_assoc wanted rest)

  let rec assq wanted pairs =
    match pairs with [] -> raise Not_found | (key, value) :: rest -> if key == wanted then value else assq wanted rest

  let rec assq_opt wanted pairs =
    match pairs with [] -> None | (key, value) :: rest -> if key == wanted then Some value else assq_opt wanted rest

  let rec mem_assq wanted pairs =
    match pairs with [] -> false | (key, _) :: rest -> key == wanted || mem_assq wanted rest

  let rec remove_assq wanted pairs =
    match pairs with
    | [] -> []
    | (key, value) :: rest -> if key == wanted then rest else (key, value) :: remove_assq wanted rest

  let rec split pairs =
    match pairs with [] -> ([], []) | (x, y) :: rest -> (match split rest with xs, ys -> (x :: xs, y :: ys))

  let rec combine xs ys =
    match xs, ys with
    | x :: xs, y :: ys -> (x, y) :: combine xs ys
    | [], [] -> []
    | _ -> invalid_arg "List.combine"

  let rec merge order xs ys =
    match xs with
    | [] -> ys
    | x :: after_x ->
      (match ys with
       | [] -> xs
       | y :: after_y -> if order x y > 0 then y :: merge order xs after_y else x :: merge order after_x ys)

  open struct
    (* The first [n] elements, and the others. *)
    let rec cut n xs =
      match n, xs with
      | 0, _ -> ([], xs)
      | _, x :: rest -> (match cut (n - 1) rest with front, back -> (x :: front, back))
      | _, [] -> raise Not_found

    let rec drop_repeats order last xs =
      match xs with
      | [] -> []
      | x :: rest -> (match order last x with 0 -> drop_repeats order last rest | _ -> x :: drop_repeats order x rest)
  end

  let rec stable_sort order xs =
    match xs with
    | [] | [ _ ] -> xs
    | _ ->
      (match cut (length xs / 2) xs with
       | front, back -> merge order (stable_sort order front) (stable_sort order back))

  let sort = stable_sort
  let fast_sort = stable_sort
  let sort_uniq order xs = match stable_sort order xs with [] -> [] | x :: rest -> x :: drop_repeats order x rest

  let rec to_seq xs () = match xs with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)
  let rec of_seq items = match items () with Seq.Nil -> [] | Seq.Cons (x, rest) -> x :: of_seq rest

  let rec compare order xs ys =
    match xs, ys with
    | x :: xs, y :: ys -> (match order x y with 0 -> compare order xs ys | different -> different)
    | [], [] -> 0
    | [], _ -> -1
    | _, [] -> 1
end

(* The same functions with labels. Each pays its own applications on top of the plain function's. *)
module ListLabels = struct
  include List

  let init ~len ~f = init len f
  let equal ~eq xs ys = equal eq xs ys
  let compare ~cmp xs ys = compare cmp xs ys
  let iter ~f xs = iter f xs
  let iteri ~f xs = iteri f xs
  let map ~f xs = map f xs
  let mapi ~f xs = mapi f xs
  let rev_map ~f xs = rev_map f xs
  let filter_map ~f xs = filter_map f xs
  let concat_map ~f xs = concat_map f xs
  let fold_left_map ~f ~init xs = fold_left_map f init xs
  let fold_left ~f ~init xs = fold_left f init xs
  let fold_right ~f xs ~init = fold_right f xs init
  let iter2 ~f xs ys = iter2 f xs ys
  let map2 ~f xs ys = map2 f xs ys
  let rev_map2 ~f xs ys = rev_map2 f xs ys
  let fold_left2 ~f ~init xs ys = fold_left2 f init xs ys
  let fold_right2 ~f xs ys ~init = fold_right2 f xs ys init
  let for_all ~f xs = for_all f xs
  let exists ~f xs = exists f xs
  let for_all2 ~f xs ys = for_all2 f xs ys
  let exists2 ~f xs ys = exists2 f xs ys
  let mem wanted ~set = mem wanted set
  let memq wanted ~set = memq wanted set
  let find ~f xs = find f xs
  let find_opt ~f xs = find_opt f xs
  let find_index ~f xs = find_index f xs
  let find_map ~f xs = find_map f xs
  let find_mapi ~f xs = find_mapi f xs
  let filter ~f xs = filter f xs
  let find_all = filter
  let filteri ~f xs = filteri f xs
  let take_while ~f xs = take_while f xs
  let drop_while ~f xs = drop_while f xs
  let partition ~f xs = partition f xs
  let partition_map ~f xs = partition_map f xs
  let mem_assoc wanted ~map = mem_assoc wanted map
  let mem_assq wanted ~map = mem_assq wanted map
  let stable_sort ~cmp xs = stable_sort cmp xs
  let sort = stable_sort
  let fast_sort = stable_sort
  let sort_uniq ~cmp xs = sort_uniq cmp xs
  let merge ~cmp xs ys = merge cmp xs ys
end
