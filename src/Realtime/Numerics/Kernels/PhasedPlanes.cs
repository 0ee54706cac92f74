using System.Runtime.CompilerServices;
using static Field.Realtime.Numerics.Kernels.SquaredTimeGrid;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// How one segment of a trace is worked out beforehand, at a few phases of each sample, so that the semblance sums need only add.
/// Moveout is rounded to the nearest phase. Plane p holds, cell by cell, the value p phases after the cell's first sample.
/// Plane <see cref="FirstEnergy"/> + p holds the sum of squares of the four samples that start there.
/// </summary>
/// <param name="Phases">In a sample. It is a power of two.</param>
internal readonly unsafe record struct PhasedPlanes(int Phases)
{
    /// <summary>For the model, whose errors would be up to 0.03 percentage points larger with half samples.</summary>
    public static PhasedPlanes Quarters => new(4);

    /// <summary>For a spectrum to look at. It is a fifth quicker.</summary>
    public static PhasedPlanes Halves => new(2);

    public int CellPhases => CellSamples * Phases;

    /// <summary>The values run on into the next cell, so that any four samples lie a fixed distance apart.</summary>
    public int FirstEnergy => (2 * CellPhases) - Phases;

    public int Count => FirstEnergy + CellPhases;

    /// <summary>Fills some whole vectors of cells. The last of those cells is not to be used, since it lacks the one after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Fill<T>(in BatchedTrace trace, Interpolation places, in GridSegment segment, int from, int to, float* planes)
        where T : struct, ILanes<T>
    {
        nint plane = segment.PlaneLength, sample = Phases * plane, toEnergy = FirstEnergy * plane;
        from &= -T.Count;

        // Each lane is a load of its own, and wider vectors only add shuffles.
        for (int n = 0; n < CellSamples; n++)
        {
            int first = segment.FirstInput + (n * segment.PlaneLength);
            places.Read<Lanes128>(trace.Samples.Span, trace.Gain, first + from, first + to, planes + (n * sample) + from);
        }

        T step = T.All(1f / Phases);
        for (float* cell = planes + from; cell < planes + to; cell += T.Count)
        {
            T a = T.Load(cell), b = T.Load(cell + sample), c = T.Load(cell + (2 * sample)), d = T.Load(cell + (3 * sample));
            float* next = cell + 1;
            T e = T.Load(next), f = T.Load(next + sample), g = T.Load(next + (2 * sample)), h = T.Load(next + (3 * sample));
            Keep(a, b, c, d, e, f, g, cell, cell + toEnergy, sample);
            T share = step;
            for (float* values = cell + plane; values < cell + sample; values += plane, share += step)
            {
                Keep(Between(a, b, share), Between(b, c, share), Between(c, d, share), Between(d, e, share),
                    Between(e, f, share), Between(f, g, share), Between(g, h, share), values, values + toEnergy, sample);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Between<T>(T before, T after, T share) where T : struct, ILanes<T> => T.MultiplyAdd(share, after - before, before);

    /// <summary>Stores seven samples of one phase, and the energies of the four cells that they hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Keep<T>(T a, T b, T c, T d, T e, T f, T g, float* values, float* energies, nint apart)
        where T : struct, ILanes<T>
    {
        a.Store(values);
        b.Store(values += apart);
        c.Store(values += apart);
        d.Store(values += apart);
        e.Store(values += apart);
        f.Store(values += apart);
        g.Store(values + apart);
        T early = T.MultiplyAdd(c, c, d * d), late = T.MultiplyAdd(e, e, f * f), withSecond = T.MultiplyAdd(b, b, early);
        T.MultiplyAdd(a, a, withSecond).Store(energies);
        T.MultiplyAdd(e, e, withSecond).Store(energies += apart);
        (early + late).Store(energies += apart);
        T.MultiplyAdd(g, g, T.MultiplyAdd(d, d, late)).Store(energies + apart);
    }
}
