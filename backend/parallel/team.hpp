#pragma once

#include "backend/methods/checkpoint_schedule.hpp"
#include "backend/parallel/transport.hpp"
#include "backend/parallel/worker.hpp"

namespace conifer {

/// How many workers a task may use: its threads, or with other processes one in each.
int team_size(const Task& task);

/// Finishes a tree that has been split, with that many workers. The tree stays on this thread, as one of them.
Solution search_as_team(Tree& tree, const Preparation& prepared, Incumbent& incumbent, const Task& task,
                        CheckpointSchedule& checkpoints, TreeSetupMaker tree_setup);

/// Works on each search that a coordinator in another process begins, until an empty letter comes.
void serve_as_worker(Transport& coordinator, TreeSetupMaker tree_setup);

}  // namespace conifer
