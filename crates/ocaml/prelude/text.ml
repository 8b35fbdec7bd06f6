(* Characters and strings. *)

open struct
  external slice : string -> int -> int -> string = "%recurra_string_sub"
  external repeat : int -> char -> string = "%recurra_string_make"
  external sprintf : 'format -> 'result = "%recurra_sprintf"
end

module Char = struct
  type t = char

  external code : char -> int = "%identity"
  external unsafe_chr : int -> char = "%identity"
  let chr code = match code lsr 8 with 0 -> byte code | _ -> invalid_arg "Char.chr"
  let lowercase_ascii c = match c with 'A' .. 'Z' -> byte (code c + 32) | _ -> c
  let uppercase_ascii c = match c with 'a' .. 'z' -> byte (code c - 32) | _ -> c
  let lowercase c = match c with 'A' .. 'Z' | '\192' .. '\214' | '\216' .. '\222' -> byte (code c + 32) | _ -> c
  let uppercase c = match c with 'a' .. 'z' | '\224' .. '\246' | '\248' .. '\254' -> byte (code c - 32) | _ -> c
  let equal (a : t) b = a = b
  let compare a b = match a = b with true -> 0 | false -> code a - code b

  let escaped c =
    match c with
    | '\\' | '\'' -> "\\" ^ repeat 1 c
    | '\n' -> "\\n"
    | '\t' -> "\\t"
    | '\r' -> "\\r"
    | '\b' -> "\\b"
    | ' ' .. '~' -> repeat 1 c
    | _ -> sprintf "\\%03d" (code c)
end

module String = struct
  type t = string

  external length : string -> int = "%string_length"
  external unsafe_get : string -> int -> char = "%string_unsafe_get"
  external cat : string -> string -> string = "%recurra_string_concat"

  (* The loops count down the bytes that are left, so that they end whatever the index is. *)
  open struct
    let rec build f index left =
      if left > 0 then match f index with c -> repeat 1 c ^ build f (index + 1) (left - 1) else ""

    let rec walk f so_far text index left =
      if left > 0 then walk f (f so_far (unsafe_get text index)) text (index + 1) (left - 1) else so_far

    let rec walk_back f text left so_far =
      if left > 0 then walk_back f text (left - 1) (f (unsafe_get text (left - 1)) so_far) else so_far

    let rec search holds text index left =
      if left <= 0 then None
      else if holds (unsafe_get text index) then Some index
      else search holds text (index + 1) (left - 1)

    let rec search_back holds text left =
      if left <= 0 then None
      else if holds (unsafe_get text (left - 1)) then Some (left - 1)
      else search_back holds text (left - 1)

    let rec pieces separator text left stop later =
      if left <= 0 then slice text 0 stop :: later
      else if unsafe_get text (left - 1) = separator then
        pieces separator text (left - 1) (left - 1) (slice text left (stop - left) :: later)
      else pieces separator text (left - 1) stop later

    (* What asking for too long a string raises. *)
    let no_room = if undecided then Out_of_memory else Invalid_argument "Bytes.create"

    let is_ink c = match c with ' ' | '\t' | '\n' | '\r' | '\012' -> false | _ -> true
  end

  let empty = ""
  let is_empty text = match length text with 0 -> true | _ -> false
  let equal (a : t) b = a = b
  let compare (a : t) b = compare a b
  let make n c = if n < 0 then invalid_arg "Bytes.create" else if undecided then raise no_room else repeat n c
  let init n f = if n < 0 then invalid_arg "Bytes.create" else if undecided then raise no_room else build f 0 n

  (* A slice is empty unless all of it is in range, which tests the bounds without a comparison. *)
  let get text index =
    match slice text index 1 with "" -> invalid_arg "index out of bounds" | _ -> unsafe_get text index

  let sub text start n =
    if start >= 0 && n >= 0 && n <= length text - start then slice text start n
    else invalid_arg "String.sub / Bytes.sub"

  let rec concat separator texts =
    match texts with [] -> "" | [ last ] -> last | text :: rest -> text ^ separator ^ concat separator rest

  let mapi f text = build (fun index -> f index (unsafe_get text index)) 0 (length text)
  let map f text = build (fun index -> f (unsafe_get text index)) 0 (length text)
  let fold_left f first text = walk f first text 0 (length text)
  let fold_right f text last = walk_back f text (length text) last
  let iter f text = walk (fun () c -> f c) () text 0 (length text)
  let iteri (f : int -> char -> unit) text = ignore (walk (fun index c -> f index c; index + 1) 0 text 0 (length text))
  let exists holds text = match search holds text 0 (length text) with Some _ -> true | None -> false
  let for_all holds text = not (exists (fun c -> not (holds c)) text)
  let index_opt text wanted = search (fun c -> c = wanted) text 0 (length text)
  let rindex_opt text wanted = search_back (fun c -> c = wanted) text (length text)
  let index text wanted = match index_opt text wanted with Some at -> at | None -> raise Not_found
  let rindex text wanted = match rindex_opt text wanted with Some at -> at | None -> raise Not_found
  let contains text wanted = match index_opt text wanted with Some _ -> true | None -> false

  let index_from_opt text from wanted =
    if from < 0 || from > length text then invalid_arg "String.index_from_opt / Bytes.index_from_opt"
    else search (fun c -> c = wanted) text from (length text - from)

  let index_from text from wanted =
    if from < 0 || from > length text then invalid_arg "String.index_from / Bytes.index_from"
    else match search (fun c -> c = wanted) text from (length text - from) with Some at -> at | None -> raise Not_found

  let contains_from text from wanted =
    if from < 0 || from > length text then invalid_arg "String.contains_from / Bytes.contains_from"
    else match search (fun c -> c = wanted) text from (length text - from) with Some _ -> true | None -> false

  let escaped text =
    fold_left (fun so_far c -> so_far ^ match c with '"' -> "\\\"" | '\'' -> "'" | _ -> Char.escaped c) "" text

  let split_on_char separator text = pieces separator text (length text) (length text) []
  let starts_with ~prefix text = slice text 0 (length prefix) = prefix
  let ends_with ~suffix text = slice text (length text - length suffix) (length suffix) = suffix
  let uppercase_ascii text = map Char.uppercase_ascii text
  let lowercase_ascii text = map Char.lowercase_ascii text
  let uppercase text = map Char.uppercase text
  let lowercase text = map Char.lowercase text
  let capitalize_ascii text = uppercase_ascii (slice text 0 1) ^ slice text 1 (length text - 1)
  let uncapitalize_ascii text = lowercase_ascii (slice text 0 1) ^ slice text 1 (length text - 1)

  let trim text =
    match search is_ink text 0 (length text), search_back is_ink text (length text) with
    | Some first, Some last -> slice text first (last - first + 1)
    | _ -> ""

  let to_seq text = List.to_seq (fold_right List.cons text [])
  let of_seq items = Seq.fold_left (fun text c -> text ^ repeat 1 c) "" items
end

module Printf = struct
  external sprintf : 'format -> 'result = "%recurra_sprintf"
end

module Format = struct
  external sprintf : 'format -> 'result = "%recurra_format_sprintf"
  external asprintf : 'format -> 'result = "%recurra_format_sprintf"
end
