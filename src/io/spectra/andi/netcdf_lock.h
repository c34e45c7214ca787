/* libnetcdf keeps its open files in global tables and guards none of them, so all jobs of a process take
 * turns.
 */
#ifndef PK_IO_SPECTRA_ANDI_NETCDF_LOCK_H
#define PK_IO_SPECTRA_ANDI_NETCDF_LOCK_H

void pk_netcdf_lock(void);
void pk_netcdf_unlock(void);

#endif
