#include "io/spectra/andi/netcdf_lock.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void pk_netcdf_lock(void)
{
    pthread_mutex_lock(&lock);
}

void pk_netcdf_unlock(void)
{
    pthread_mutex_unlock(&lock);
}
