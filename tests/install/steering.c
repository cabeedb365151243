#include <conifer/conifer.h>
#include <stdio.h>

static int keep_close(conifer_candidate* candidate, void* data) {
  const double* x;
  size_t count;
  (void)data;
  conifer_result_x(conifer_candidate_point(candidate), &x, &count);
  return x[1] - x[0] > 2 ? conifer_candidate_add(candidate, "y - x <= 2") : CONIFER_OK;
}

int main(void) {
  const char* text = "var x integer >= 0; var y integer; maximize o: x + 2*y; s.t. c: x + y <= 4;";
  conifer_model* model = NULL;
  conifer_result* result = NULL;
  const double* x;
  size_t count;
  if (conifer_model_from_text(text, NULL, &model) || conifer_set_lazy(model, keep_close, NULL) ||
      conifer_solve(model, &result) || conifer_result_x(result, &x, &count)) {
    puts(conifer_last_error());
  } else {
    printf("%g at x = %g, y = %g\n", conifer_result_objective(result), x[0], x[1]);
  }
  conifer_result_free(result);
  conifer_model_free(model);
  return 0;
}
