" Written by conifer_generate, from runtime/generate/editors.cpp.
if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'conifer'

syntax match coniferComment /#.*/
syntax region coniferComment start=+/\*+ end=+\*/+
syntax region coniferString start=/"/ end=/"/
syntax region coniferString start=/'/ end=/'/
syntax match coniferNumber /\v(<\d+(\.\.@!\d*)?|[[:alnum:]_.]@<!\.\d+)([eE][-+]?\d+)?/
syntax match coniferStatement /\<s\.t\./
syntax match coniferStatement /\v<(arc|break|check|close|continue|data|delete|display|drop|end|environ|expand|fix|for|include|let|maximize|minimize|model|node|objective|option|param|print|printf|problem|purge|quit|read|redeclare|repeat|reset|restore|set|shell|show|solexpand|solve|subj|subject|suffix|table|unfix|update|var|why|write)>/
syntax match coniferOperator /\v<(and|by|cross|diff|div|else|if|in|inter|less|mod|not|or|symdiff|then|union|within)>/
syntax match coniferType /\v<(IN|INOUT|LOCAL|OUT|binary|circular|coeff|commands|complements|cover|default|dimen|exit|from|integer|logical|obj|options|ordered|reversed|symbolic|symmetric|to|tr|until|while)>/
syntax match coniferFunction /\v<(Exponential|Irand224|Normal|Normal01|Uniform|Uniform01|abs|acos|alias|alldiff|asin|atan|atan2|card|ceil|cos|cosh|count|entropy|exists|exp|first|floor|forall|geomean|gmtime|harmonic_mean|huber|interp|lambda_max|lambda_min|last|length|log|log10|logdet|logistic|logsumexp|max|member|min|next|nextw|norm1|norm2|norm_inf|nuclear_norm|num|numberof|ord|ord0|perspective|pnorm|precision|prev|prevw|prod|psd|quad_over_lin|rel_entropy|round|setof|sin|sinh|sos1|sos2|spectral_norm|sprintf|sqrt|str2time|substr|sum|sum_largest|sum_smallest|tan|tanh|time|time2str|trace_inverse|trunc)>/
syntax match coniferConstant /\v<($|Infinity|_ampl_elapsed_time|_ampl_system_time|_ampl_time|_ampl_user_time|_ncons|_nobjs|_nvars|_sncons|_snvars|_solve_elapsed_time|_solve_system_time|_solve_time|_solve_user_time|_total_solve_elapsed_time|_total_solve_system_time|_total_solve_time|_total_solve_user_time|shell_exitcode|solve_exitcode|solve_message|solve_result|solve_result_num)>/

highlight default link coniferComment Comment
highlight default link coniferString String
highlight default link coniferNumber Number
highlight default link coniferStatement Statement
highlight default link coniferOperator Operator
highlight default link coniferType Type
highlight default link coniferFunction Function
highlight default link coniferConstant Constant
