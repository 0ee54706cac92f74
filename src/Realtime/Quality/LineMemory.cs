using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// What the checks remember of a line. A recorder that is set up anew may have another gain and delay, and starts another.
/// </summary>
internal sealed class LineMemory(QualitySettings settings, double sampleInterval, int samples)
{
    private const int KeptNoises = 200;

    private readonly Queue<double> noises = [];

    public FirstBreakModel Model { get; } = new(settings.RelearnShots);

    public Reversals Reversals { get; } = new();

    public WiringMemory Wiring { get; } = new();

    /// <summary>A low quantile over many shots, so that a wind that rises slowly does not carry it along.</summary>
    public double Noise => Robust.Quantile(noises, 0.3);

    public int NoiseCount => noises.Count;

    public bool Suits(ShotHeader header) =>
        header.SampleInterval == sampleInterval && Math.Abs(header.SampleCount - samples) <= samples / 50;

    public void Add(ShotHeader header, ShotVerdict verdict)
    {
        Spread spread = new(header);
        Model.Add(new ShotReadings(header, verdict.Traces, spread) { Attributes = verdict.Attributes }, verdict.Faults);
        Reversals.Add(header, verdict, spread.Interval);
        if (verdict.IsUsable)
            Wiring.Add(header, verdict, spread.Interval);
        if (ShotLevels.Noise(header, verdict.Traces) is > 0 and var noise)
            noises.Enqueue(noise);
        if (noises.Count > KeptNoises)
            noises.Dequeue();
    }
}
