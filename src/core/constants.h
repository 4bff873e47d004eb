#ifndef AV_CONSTANTS_H
#define AV_CONSTANTS_H

/* M_PI is not ISO C. */
#define AV_PI 3.14159265358979323846

#endif
