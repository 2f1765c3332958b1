(declare-const x Real)
(declare-const y Real)
(assert (< (ite (and (> x 1) (> y 0)) (+ x y) 1) 1))
(check-sat)
