using Field.Realtime.Imaging;
using Field.Realtime.Refinement;
using Field.Realtime.Tests.Imaging;
using Field.Simulation;

namespace Field.Realtime.Tests.Refinement;

/// <summary>Two simulated lines with their live models, made once.</summary>
public sealed class SolvedLines
{
    internal const double LensPercent = -10;

    public SolvedLines()
    {
        (TestLine layered, TestLine lens) = (new(TestLine.Land), new(TestLine.Land.With(new Lens(1400, 200, 200, 80, LensPercent))));
        LensImager = Solve(lens);
        (Layered, Lens) = ((layered, RefineSnapshot.Of(Solve(layered))!), (lens, RefineSnapshot.Of(LensImager)!));
    }

    internal (TestLine Line, RefineSnapshot Snapshot) Layered { get; }

    internal (TestLine Line, RefineSnapshot Snapshot) Lens { get; }

    internal Imager LensImager { get; }

    private static Imager Solve(TestLine line)
    {
        Imager imager = line.Recall(line.Shots);
        line.Finish(imager);
        return imager;
    }
}
