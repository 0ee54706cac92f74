using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Quality;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Simulation;

namespace Field.Realtime.Tests.Imaging;

/// <summary>A simulated line, checked and held in memory, that can be fed to an imager as a replay would.</summary>
internal sealed class TestLine : IShotArchive
{
    public TestLine(SimulatedLine line, IEnumerable<ShotRecord>? records = null)
    {
        Line = line;
        Frame = new LineFrame { Path = [line.At(0), line.At(1000)], BinWidth = line.ReceiverInterval / 2 };
        if (line.ReceiverLines > 1)
        {
            double half = Frame.BinWidth / 2;
            Frame = Frame with { Path = [line.At(0, half), line.At(1000, half)], IsAreal = true, CrossWidth = Frame.BinWidth };
        }
        var checker = new ShotChecker(new QualitySettings());
        foreach (ShotRecord record in records ?? line.Shots())
        {
            Shots.Add(new CheckedShot(Shots.Count, record, checker.Check(record)));
            checker.Learn(record.Header, Shots[^1].Verdict);
        }
    }

    /// <summary>Half the channels of the land preset over the same offsets, and a shorter record, to keep tests quick.</summary>
    public static SimulatedLine Land { get; } = (SimulatedLine.Land with
    {
        Channels = 48,
        ReceiverInterval = 40,
        ShotCount = 36,
        SampleCount = 350,
        GroundRoll = 3,
    }).Over(earth => earth with { DeepestReflector = 1400, ReflectorCount = 14 });

    public SimulatedLine Line { get; }

    public LineFrame Frame { get; }

    public List<CheckedShot> Shots { get; } = [];

    /// <summary>Every cause that was reported at any time, as last described.</summary>
    public List<Finding> Reported { get; } = [];

    public int Reads { get; private set; }

    public GatherLayout Layout(ImagingSettings? settings = null) =>
        new(Frame, RecipeChooser.Choose(RecordSurvey.Of(Shots[..2])!, settings ?? new(), Frame.BinWidth, null, Frame.IsAreal));

    public CheckedShot? Read(int id)
    {
        Reads++;
        return Shots[id];
    }

    public LineImage Replay(ImagingSettings? settings = null) => Finish(Feed(new Imager(settings ?? new(), this), Shots));

    /// <summary>One solve of the finished line.</summary>
    public LineImage Solve(ImagingSettings? settings = null) => Finish(Recall(Shots, settings));

    public Imager Recall(IEnumerable<CheckedShot> shots, ImagingSettings? settings = null, IPageStore? pages = null)
    {
        var imager = new Imager(settings ?? new(), this, pages);
        foreach (CheckedShot shot in shots)
            imager.Recall(shot.Id, shot.Record.Header, shot.Verdict, Frame);
        return imager;
    }

    public Imager Feed(Imager imager, IEnumerable<CheckedShot> shots)
    {
        foreach (CheckedShot shot in shots)
        {
            imager.Add(shot, Frame);
            if (imager.IsUpdateDue)
                Note(imager.Update(lineIsQuiet: false, CancellationToken.None));
        }
        return imager;
    }

    public LineImage Finish(Imager imager) => Note(imager.Update(lineIsQuiet: true, CancellationToken.None))!;

    /// <summary>The RMS percent difference of RMS velocity over the middle of the line and of the record.</summary>
    public double RmsError(LineImage image, Func<double, double, double>? truth = null)
    {
        double shift = Line.Spread == SpreadKind.Split ? 0 : -0.15 * Line.Length, end = Line.SampleCount * Line.SampleInterval;
        return 100 * Math.Sqrt((
            from x in Enumerable.Range(3, 15).Select(i => shift + (i * Line.Length / 20))
            from t in Enumerable.Range(5, 10).Select(i => i * end / 20)
            select Math.Pow((image.Model.Sample(column => column.Rms, x, t) / (truth?.Invoke(x, t) ?? Line.Earth.TruthAt(x, t).Rms)) - 1,
                2)).Average());
    }

    public double RmsDifference(LineImage one, LineImage other) => RmsError(one, (x, t) => other.Model.Sample(column => column.Rms, x, t));

    private LineImage? Note(LineImage? image)
    {
        foreach (Finding finding in image?.Findings ?? [])
        {
            int same = Reported.FindIndex(old => old.Key == finding.Key && (old.Stretch is null || old.Stretch.Overlaps(finding.Stretch!)));
            if (same >= 0)
                Reported[same] = finding;
            else
                Reported.Add(finding);
        }
        return image;
    }
}
