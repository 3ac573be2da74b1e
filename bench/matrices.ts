// Matrix cones beside a bare decomposition and reconstruction with the same library; in TypeScript, with ml-matrix.
import { EigenvalueDecomposition, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { seededRandom } from '../generator/numeric/random.js';
import { bundled } from './cones.js';
import { Folder, pathOf } from './native.js';
import { gaussians } from './points.js';
import { reportTable, rounded } from './report.js';
import { timeOf } from './timing.js';

const SIDES = [5, 200];

function bareEigenvalues(matrix: Matrix): Matrix {
  const parts = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  const vectors = parts.eigenvectorMatrix;
  return vectors.clone().mulRowVector(parts.realEigenvalues).mmul(vectors.transpose());
}

function bareSingularValues(matrix: Matrix): Matrix {
  const parts = new SingularValueDecomposition(matrix);
  return parts.leftSingularVectors.mulRowVector(parts.diagonal).mmul(parts.rightSingularVectors.transpose());
}

const beside = ([ours, bare]: readonly number[]): string => `${rounded(ours! / 1000)} (${(ours! / bare!).toFixed(2)})`;

export async function benchMatrices(): Promise<void> {
  const names = ['log-det', 'nuclear-norm', 'complex-psd'];
  const folder = new Folder('c', names);
  folder.run(`gcc -O2 -c ${names.map((name) => `${name}.c`).join(' ')}`);
  const rows = [];
  for (const name of names) {
    const cone = await bundled(name);
    const isSingular = cone.lift === 'singular-values';
    const isComplex =
      !isSingular &&
      cone.pack!([
        [0, 0],
        [0, 0],
      ]).length === 4;
    for (const side of SIDES) {
      const others = cone.layout.length - 1;
      const v = gaussians(
        others + (isSingular || isComplex ? side * side : (side * (side + 1)) / 2),
        seededRandom(side),
      );
      const [matrix, out] = [new Matrix(isComplex ? [] : cone.unpack!(v.subarray(others))), new Float64Array(v.length)];
      const works = [() => cone.project(v, out), () => (isSingular ? bareSingularValues : bareEigenvalues)(matrix)];
      folder.write('points', v);
      const names = `'-DHEADER="${name}.h"' '-DCONE(name)=${name.replace('-', '_')}_##name'`;
      const macros = `${names} -DSIDE=${side} -DSIZE=${v.length} -DSINGULAR=${Number(isSingular)} -DPARTS=${isComplex ? 2 : 1}`;
      folder.run(`gcc -O2 -I. ${macros} "${pathOf('matrix.c')}" ${name}.o -llapack -lblas -lm`);
      rows.push({
        cone: name,
        n: side,
        TypeScript: isComplex
          ? rounded(timeOf(works[0]!, 1).ns / 1000)
          : beside(works.map((work) => timeOf(work, 1).ns)),
        C: beside(JSON.parse(folder.run('OPENBLAS_NUM_THREADS=1 ./a.out'))),
      });
    }
  }
  reportTable('matrices', rows);
}
