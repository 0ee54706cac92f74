using Field.Acquisition;
using Field.Acquisition.Geometry;

namespace Field.Realtime.Coverage;

/// <summary>Bins one planned shot after another in the same memory, since a large plan has a hundred million traces.</summary>
internal sealed class PlannedTraces(SurveyPlan plan)
{
    private Point[] receivers = [];
    private BinnedTrace[] traces = [];

    /// <summary>Also fixes the path under them. Empty for a shot that lies off the line. They hold until the next call.</summary>
    public ReadOnlySpan<BinnedTrace> Bin(PlannedShot shot, Binning binning)
    {
        int channels = shot.Channels;
        if (receivers.Length < channels)
        {
            receivers = new Point[channels];
            traces = new BinnedTrace[channels];
        }
        return binning.BinPlanned(shot.Source.Position!.Value, plan.PlacesOf(shot, receivers), traces);
    }
}
