// Written by scripts/polynomials.ts. Each is its function to within the rounding of its coefficients.

/** (t + 4) (mills(-t) - t), where z = (t - 4) / (t + 4). */
export function excessPolynomial(z: number): number {
  const square = z * z;
  let sum = -2.0720960346813525e-8 + 1.6032788795386732e-8 * z;
  sum = 2.5575598560518874e-7 - 1.4360935380845031e-7 * z + square * sum;
  sum = -0.0000016907513438144842 + 5.856091601311411e-7 * z + square * sum;
  sum = 0.000008114491573713766 - 0.0000011708386948108753 * z + square * sum;
  sum = -0.00003170894333965478 - 0.0000014060247434863265 * z + square * sum;
  sum = 0.00010488780723204895 + 0.000025559015582861455 * z + square * sum;
  sum = -0.0002892919343453747 - 0.0001503099414745899 * z + square * sum;
  sum = 0.0005948560376954562 + 0.0006654877420034621 * z + square * sum;
  sum = -0.00037358598026898405 - 0.0024857901680142395 * z + square * sum;
  sum = -0.004488589888986743 + 0.00796141079607631 * z + square * sum;
  sum = 0.0316565274896319 - 0.020800454273858873 * z + square * sum;
  sum = -0.13822449147914684 + 0.0337036676512472 * z + square * sum;
  sum = 0.40195670380623516 + 0.06751792792283014 * z + square * sum;
  return 1.8048571559157687 - 1.1822045015192797 * z + square * sum;
}

/** erf(x) / x, where z = x² <= 1. */
export function erfPolynomial(z: number): number {
  const square = z * z;
  let sum = 1.3720064546777686e-8 - 7.795898827002142e-10 * z;
  sum = 0.0000016447424703317362 - 1.6208483801871705e-7 * z + square * sum;
  sum = 0.00012055294904839707 - 0.00001492473690741966 * z + square * sum;
  sum = 0.0052239776071164225 - 0.0008548325975389692 * z + square * sum;
  sum = 0.11283791670945006 - 0.02686617064323777 * z + square * sum;
  return 1.1283791670955126 - 0.37612638903183543 * z + square * sum;
}

/** lgamma(2 + z) / z, where |z| <= 1/2. */
export function lgammaPolynomial(z: number): number {
  const square = z * z;
  let sum = -1.3412819758517287e-7 + 6.379047507619774e-8 * z;
  sum = -4.303558760359961e-7 + 2.0304806751615227e-7 * z + square * sum;
  sum = -0.0000020449201467015115 + 9.578663334114758e-7 * z + square * sum;
  sum = -0.000009438458716242811 + 0.000004374374916915131 * z + square * sum;
  sum = -0.000044926351103833334 + 0.00002050726741605779 * z + square * sum;
  sum = -0.00022315475074520367 + 0.00009945750909889392 * z + square * sum;
  sum = -0.0011927539120010226 + 0.0005096695248853096 * z + square * sum;
  sum = -0.0073855510286681535 + 0.002890510330738737 * z + square * sum;
  sum = -0.06735230105319814 + 0.02058080842778457 * z + square * sum;
  return 0.42278433509846713 + 0.3224670334241132 * z + square * sum;
}

/** x times what Stirling's formula lacks of lgamma(x), where z = 1 / x² <= 1/64. */
export function stirlingPolynomial(z: number): number {
  const square = z * z;
  let sum = 0.0008372834512071336 - 0.0016526004455595122 * z;
  sum = 0.0007936506649488252 - 0.0005952025951802712 * z + square * sum;
  return 0.0833333333333333 - 0.002777777777606244 * z + square * sum;
}

/** x² (log(x) - 1 / (2x) - digamma(x)), for the same z. */
export function digammaPolynomial(z: number): number {
  const square = z * z;
  let sum = 0.007519088230747095 - 0.017711160415846534 * z;
  sum = 0.003968252342841619 - 0.004166217650696842 * z + square * sum;
  return 0.08333333333333287 - 0.008333333331168558 * z + square * sum;
}

/** x² (x trigamma(x) - 1 - 1 / (2x)), for the same z. */
export function trigammaPolynomial(z: number): number {
  const square = z * z;
  let sum = 1.1093601965597248 - 4.575304142113963 * z;
  sum = 0.07575246348177586 - 0.2523946862734603 * z + square * sum;
  sum = 0.023809523770911365 - 0.03333331335581846 * z + square * sum;
  return 0.16666666666666666 - 0.03333333333330476 * z + square * sum;
}
