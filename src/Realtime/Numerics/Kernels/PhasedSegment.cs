using System.Runtime.CompilerServices;
using static Field.Realtime.Numerics.Kernels.SquaredTimeGrid;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// One segment of a trace, worked out beforehand at every half sample, so that the semblance sums need only add. Moveout is thereby
/// rounded by up to a quarter of a sample. Plane p holds, cell by cell, the value p half samples after the cell's first.
/// Plane <see cref="FirstEnergy"/> + p holds the sum of squares of the four samples that start there.
/// </summary>
internal static unsafe class PhasedSegment
{
    /// <summary>In a sample.</summary>
    public const int Phases = 2;

    public const int CellPhases = CellSamples * Phases;

    /// <summary>The values run on into the next cell, so that any four samples lie a fixed distance apart.</summary>
    public const int FirstEnergy = (2 * CellPhases) - Phases;

    public const int Planes = FirstEnergy + CellPhases;

    /// <summary>Fills some whole vectors of cells. The last of those cells is not to be used, since it lacks the one after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Fill<T>(in BatchedTrace trace, Interpolation places, in GridSegment segment, int from, int to, float* planes)
        where T : struct, ILanes<T>
    {
        nint plane = segment.PlaneLength, sample = Phases * plane;
        from &= -T.Count;

        // Each lane is a load of its own, and wider vectors only add shuffles.
        for (int n = 0; n < CellSamples; n++)
        {
            int first = segment.FirstInput + (n * segment.PlaneLength);
            places.Read<Lanes128>(trace.Samples.Span, trace.Gain, first + from, first + to, planes + (n * sample) + from);
        }

        T half = T.All(0.5f);
        for (float* cell = planes + from; cell < planes + to; cell += T.Count)
        {
            T a = T.Load(cell), b = T.Load(cell + sample), c = T.Load(cell + (2 * sample)), d = T.Load(cell + (3 * sample));
            T e = T.Load(cell + 1), f = T.Load(cell + sample + 1), g = T.Load(cell + (2 * sample) + 1), h = T.Load(cell + (3 * sample) + 1);
            Keep(a, b, c, d, e, f, g, cell, cell + (FirstEnergy * plane), sample);
            Keep(half * (a + b), half * (b + c), half * (c + d), half * (d + e), half * (e + f), half * (f + g), half * (g + h),
                cell + plane, cell + ((FirstEnergy + 1) * plane), sample);
        }
    }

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
