#lang racket
;; examples/languages/stlc in PLT Redex, with the bugs of stlc.tsv under the same names.
;;
;;     racket stlc.rkt [SECONDS]
;;
;; For each bug it prints how many of three seeds find a well-typed term that gets stuck, and the
;; median CPU time, with terms from the grammar and from the typing judgment. Nothing is shrunk.
(require redex/reduction-semantics)
(define-namespace-anchor here)

(define model
  '(let ()
     (define-language L
       (t ::= int (-> t t))
       (e ::= x number (lam x t e) (app e e) (add e e))
       (v ::= number (lam x t e))
       (E ::= hole (app E e) (app v E) (add E e) (add v E))
       (G ::= empty (x t G))
       (x ::= variable-not-otherwise-mentioned))
     (define-metafunction L
       [(find (x t G) x) t]
       [(find (x_1 t G) x_2) (find G x_2)]
       [(find empty x) #f])
     (define-judgment-form L
       #:mode (typeof I I O)
       [(typeof G x t) (where t (find G x))]
       [(typeof G number int)]
       [(typeof G (lam x t_1 e) (-> t_1 t_2)) (typeof (x t_1 G) e t_2)]
       [(typeof G (add e_1 e_2) int) (typeof G e_1 int) (typeof G e_2 int)]
       [(typeof G (app e_1 e_2) t_2) (typeof G e_1 (-> t_1 t_2)) (typeof G e_2 t_1)])
     (define-metafunction L
       [(subst x x v) v]
       [(subst (lam x t e) x v) (lam x t e)]
       [(subst (lam x_1 t e) x v) (lam x_1 t (subst e x v))]
       [(subst (any e_1 e_2) x v) (any (subst e_1 x v) (subst e_2 x v))]
       [(subst e x v) e])
     (define reduce
       (reduction-relation L
         (--> (in-hole E (app (lam x t e) v)) (in-hole E (subst e x v)))
         (--> (in-hole E (add number_1 number_2)) (in-hole E ,(+ (term number_1) (term number_2))))))
     (define (stuck? e fuel)
       (match (apply-reduction-relation reduce e)
         ['() (not (redex-match? L v e))]
         [(cons next _) (and (> fuel 0) (stuck? next (- fuel 1)))]))
     (list (λ (e) (and (pair? (judgment-holds (typeof empty ,e t) t)) (stuck? e 100)))
           (λ () (generate-term L e 5))
           (λ () (match (generate-term L #:satisfying (typeof empty e t) 4)
                   [(list _ _ e _) e]
                   [#f 0])))))

;; Each bug is a name, a part of the model, and what replaces it.
(define bugs
  '(("the right operand may have any type" (typeof G e_2 int) (typeof G e_2 t_9))
    ("an argument may have any type" (typeof G e_2 t_1) (typeof G e_2 t_9))
    ("an application has its argument's type" (typeof G (app e_1 e_2) t_2) (typeof G (app e_1 e_2) t_1))
    ("a function's type is reversed" (typeof G (lam x t_1 e) (-> t_1 t_2)) (typeof G (lam x t_1 e) (-> t_2 t_1)))
    ("no reduction in a right operand" (add v E) (add E e))
    ("no reduction in an argument" (app v E) (app E e))
    ("substitution ignores shadowing" [(subst (lam x t e) x v) (lam x t e)]
                                      [(subst (lam x t e) x v) (lam x t (subst e x v))])))

(define (replace old new tree)
  (cond [(equal? tree old) new]
        [(pair? tree) (map (λ (part) (replace old new part)) tree)]
        [else tree]))

(define limit
  (* 1000 (match (current-command-line-arguments) [(vector n) (string->number n)] [_ 10])))

;; The milliseconds until the first counterexample, or infinity.
(define (search refutes? generate seed)
  (random-seed seed)
  (define start (current-process-milliseconds))
  (let loop ()
    (define found? (refutes? (generate)))
    (define spent (- (current-process-milliseconds) start))
    (cond [found? spent] [(> spent limit) +inf.0] [else (loop)])))

(displayln "bug\tgrammar\tjudgment")
(for ([bug bugs])
  (match-define (list name old new) bug)
  (match-define (cons refutes? generators) (eval (replace old new model) (namespace-anchor->namespace here)))
  (define (cell generate)
    (define times (sort (for/list ([seed '(1 2 3)]) (search refutes? generate seed)) <))
    (format "~a/3, ~a ms" (count rational? times) (second times)))
  (displayln (string-join (cons name (map cell generators)) "\t"))
  (flush-output))
