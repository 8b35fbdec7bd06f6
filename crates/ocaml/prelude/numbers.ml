(* Booleans, integers and floats, as modules. *)

module Bool = struct
  type t = bool

  external not : bool -> bool = "%boolnot"
  external ( && ) : bool -> bool -> bool = "%sequand"
  external ( || ) : bool -> bool -> bool = "%sequor"
  let equal (a : t) b = a = b
  let compare (a : t) b = compare a b
  let logand a b = a && b
  let logor a b = a || b
  let logxor a b = if a then not b else b
  let to_int b = if b then 1 else 0
  let to_float b = if b then 1. else 0.
  let to_string = string_of_bool
end

module Int = struct
  type t = int

  external add : int -> int -> int = "%addint"
  external sub : int -> int -> int = "%subint"
  external mul : int -> int -> int = "%mulint"
  external div : int -> int -> int = "%divint"
  external rem : int -> int -> int = "%modint"
  external neg : int -> int = "%negint"
  external succ : int -> int = "%succint"
  external pred : int -> int = "%predint"
  external logand : int -> int -> int = "%andint"
  external logor : int -> int -> int = "%orint"
  external logxor : int -> int -> int = "%xorint"
  external shift_left : int -> int -> int = "%lslint"
  external shift_right : int -> int -> int = "%asrint"
  external shift_right_logical : int -> int -> int = "%lsrint"
  external to_float : int -> float = "%floatofint"
  external of_float : float -> int = "%intoffloat"
  external to_string : int -> string = "%recurra_string_of_int"
  let zero = 0
  let one = 1
  let minus_one = -1
  let max_int = max_int
  let min_int = min_int
  let abs = abs
  let lognot = lnot
  let min : t -> t -> t = min
  let max : t -> t -> t = max
  let equal (a : t) b = a = b
  let compare (a : t) b = compare a b
end

module Float = struct
  type t = float

  external add : float -> float -> float = "%addfloat"
  external sub : float -> float -> float = "%subfloat"
  external mul : float -> float -> float = "%mulfloat"
  external div : float -> float -> float = "%divfloat"
  external rem : float -> float -> float = "caml_fmod_float"
  external pow : float -> float -> float = "caml_power_float"
  external neg : float -> float = "%negfloat"
  external abs : float -> float = "%absfloat"
  external sqrt : float -> float = "caml_sqrt_float"
  external exp : float -> float = "caml_exp_float"
  external log : float -> float = "caml_log_float"
  external log10 : float -> float = "caml_log10_float"
  external sin : float -> float = "caml_sin_float"
  external cos : float -> float = "caml_cos_float"
  external tan : float -> float = "caml_tan_float"
  external asin : float -> float = "caml_asin_float"
  external acos : float -> float = "caml_acos_float"
  external atan : float -> float = "caml_atan_float"
  external atan2 : float -> float -> float = "caml_atan2_float"
  external sinh : float -> float = "caml_sinh_float"
  external cosh : float -> float = "caml_cosh_float"
  external tanh : float -> float = "caml_tanh_float"
  external log2 : float -> float = "caml_log2_float"
  external expm1 : float -> float = "caml_expm1_float"
  external log1p : float -> float = "caml_log1p_float"
  external copy_sign : float -> float -> float = "caml_copysign_float"
  external trunc : float -> float = "caml_trunc_float"
  external hypot : float -> float -> float = "caml_hypot_float"
  external floor : float -> float = "caml_floor_float"
  external ceil : float -> float = "caml_ceil_float"
  external round : float -> float = "caml_round_float"
  external of_int : int -> float = "%floatofint"
  external to_int : float -> int = "%intoffloat"
  external to_string : float -> string = "%recurra_string_of_float"
  let zero = 0.
  let one = 1.
  let minus_one = -1.
  let pi = 3.141592653589793
  let infinity = infinity
  let neg_infinity = neg_infinity
  let nan = nan
  let epsilon = epsilon_float
  let max_float = max_float
  let min_float = min_float
  let modf = modf
  let classify_float = classify_float
  let of_string = float_of_string
  let of_string_opt = float_of_string_opt
  let is_nan (x : t) = x <> x
  let is_finite x = x -. x = 0.
  let is_integer x = x -. trunc x = 0.
  let min x y = match x, y with 0., 0. -> -.(-.x -. y) | _ -> if is_nan x || x <= y then x else y
  let max x y = match x, y with 0., 0. -> x +. y | _ -> if is_nan x || x >= y then x else y
  let equal (x : t) y = match compare x y with 0 -> true | _ -> false
  let compare (x : t) y = compare x y
end

