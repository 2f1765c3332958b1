(declare-fun f (Int) Int)
(assert (forall ((k Int)) (> (f k) (abs k))))
(assert (not (forall ((n Int)) (>= (f n) (+ n 1)))))
(check-sat)
