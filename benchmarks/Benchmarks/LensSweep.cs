using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Simulation;

namespace Field.Benchmarks;

/// <summary>
/// The weakest lens that the live model reports, at each depth and noise level: found on all of three seeds, in the right place.
/// </summary>
internal static class LensSweep
{
    private const double Along = 1500;

    public static void Run()
    {
        Console.WriteLine("Slow lens, 200 m by 80 m (standard deviations), under the land preset");
        Console.WriteLine($"{"Depth",6}{"Noise",7}{"Weakest found",15}");
        foreach (double depth in (double[])[200, 700])
        {
            foreach (double noise in (double[])[0.1, 1.5])
            {
                int weakest = ((int[])[4, 5, 6, 8, 10, 12, 15, 20]).FirstOrDefault(percent => Enumerable.Range(1, 3).All(seed =>
                    IsFound((SimulatedLine.Land with { Seed = seed, Noise = noise, GroundRoll = 3 })
                        .With(new Lens(Along, depth, 200, 80, -percent)))));
                Console.WriteLine($"{depth,6}{noise,7}{(weakest > 0 ? $"{weakest}%" : "none"),15}");
            }
        }
    }

    private static bool IsFound(SimulatedLine line)
    {
        var frame = new LineFrame { Path = [line.At(0), line.At(1000)], BinWidth = line.ReceiverInterval / 2 };
        var checker = new ShotChecker(new QualitySettings());
        var archive = new Archive();
        var imager = new Imager(new ImagingSettings(), archive);
        foreach (ShotRecord record in line.Shots())
        {
            var shot = new CheckedShot(archive.Count, record, checker.Check(record));
            checker.Learn(record.Header, shot.Verdict);
            archive.Add(shot);
            imager.Add(shot, frame);
        }
        return imager.Update(lineIsQuiet: true, CancellationToken.None)?.Findings is [{ Body: { ChangePercent: < 0 } body }]
            && Math.Abs(body.PeakAlong - Along) < 100;
    }

    private sealed class Archive : List<CheckedShot>, IShotArchive
    {
        public CheckedShot? Read(int id) => this[id];
    }
}
