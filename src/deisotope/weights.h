/* The error to be expected of each cell of a scene, and so its weight in the fits. */
#ifndef PK_DEISOTOPE_WEIGHTS_H
#define PK_DEISOTOPE_WEIGHTS_H

#include "deisotope/scene.h"

/* The share of a peak's height by which a good template may miss it, in each cell. */
#define PK_MISFIT 0.075

/* What is left of a foot after each cell. */
#define PK_FOOT_FADING 0.86

/* Weighing takes three steps: forget the weighted values so far, once nothing is fitted; name any peaks whose
 * misfit is to be a share of more than their own height; and set weight and residual, allowing for that share
 * beside the noise. */
void pk_scene_forget_fit(pk_scene *scene);
void pk_scene_expect(pk_scene *scene, double position, double height);
void pk_scene_weigh(pk_scene *scene);

#endif
