using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement;
using Field.Realtime.Semblance;

namespace Field.Realtime.Tests.Refinement;

/// <summary>What the earths that are written by formula share: a straight line, offsets to 1,000 m, and a 25 Hz wavelet.</summary>
internal static class MadeGathers
{
    public static Recipe RecipeFor(int samples, double highCut, double surfaceVelocity) => new()
    {
        Time = new Axis(0, 0.004, samples),
        LowCut = 15,
        HighCut = highCut,
        Period = 0.04,
        LogSlowness = new Axis(Math.Log(1 / 3500.0), 0.02, 48),
        MaxOffset = 1000,
        BinsPerGather = 1,
        SurfaceVelocity = surfaceVelocity,
        ReplacementVelocity = surfaceVelocity,
    };

    public static GatherLayout LayoutFor(Recipe recipe, double binWidth) =>
        new(new LineFrame { Path = [new(0, 0), new(1000, 0)], BinWidth = binWidth }, recipe);

    public static RefineResult Run(string method, RefineInput input) =>
        RefineMethods.Find(method)!.Run(input, _ => { }, CancellationToken.None);
}
