// Compares the automatic first breaks with picks in PyRefra's layout:
//   dotnet run -c Release scripts/first-breaks.cs -- FOLDER
// The folder holds *.seg2, shots.geo and receivers.geo (number, x, y, z) and picks.dat (shot, receiver, seconds).
#:project ../src/Realtime/Realtime.csproj
#:property PublishAot=false
// The product's types are internal, and visible to an assembly of this name.
#:property AssemblyName=Field.Benchmarks

using System.Globalization;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime.Numerics;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

if (args is not [var folder] || !File.Exists(Path.Combine(folder, "picks.dat")))
{
    Console.Error.WriteLine("Give a folder with *.seg2, shots.geo, receivers.geo and picks.dat.");
    return 2;
}

var (sources, receivers) = (Places("shots.geo"), Places("receivers.geo"));
var published = Table("picks.dat").ToDictionary(row => (Shot: row[0], Receiver: row[1]), row => row[2]);
var checker = new ShotChecker(new QualitySettings());
List<double> onTime = [], corrected = [];
int unpicked = 0;
foreach (string path in Directory.GetFiles(folder, "*.seg2").Order(StringComparer.Ordinal))
{
    await foreach (var record in ShotReader.ReadFileAsync(path, new ReaderSettings()))
    {
        double shot = record.Header.Source.Station?.Point ?? record.Header.Ffid;
        var header = record.Header with
        {
            Source = new Site { Position = sources[shot] },
            Traces = [.. record.Header.Traces.Select(trace =>
                new TraceHeader(trace.Channel, new Site { Position = receivers[trace.Channel] }))],
        };
        var verdict = checker.Check(record with { Header = header });
        checker.Learn(header, verdict);

        // The published picks are corrected for false triggers, so ours are too, by the shift that the timing check measured.
        bool mistimed = verdict.Faults.HasFlag(ShotFaults.Timing);
        double shift = mistimed ? verdict.Attributes.TimeShift : 0;
        if (mistimed)
            Console.WriteLine($"shot {shot}: time break wrong by {1000 * shift:0.0} ms");
        foreach (var (trace, ours) in header.Traces.Zip(verdict.Traces))
        {
            if (!published.TryGetValue((shot, trace.Channel), out double theirs))
                continue;
            if (float.IsNaN(ours.FirstBreak))
                unpicked++;
            else
                (mistimed ? corrected : onTime).Add(1000 * Math.Abs(ours.FirstBreak - shift - theirs));
        }
    }
}
Report("shots on time", onTime);
Report("all shots", [.. onTime, .. corrected]);
Console.WriteLine($"published picks with none of ours: {unpicked}");
return 0;

IEnumerable<double[]> Table(string name) => File.ReadLines(Path.Combine(folder, name))
    .Select(line => line.Split((char[])[' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
    .Where(words => words.Length >= 3)
    .Select(words => Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture)));

Dictionary<double, Point> Places(string name) => Table(name).ToDictionary(row => row[0], row => new Point(row[1], row[2]));

static void Report(string name, List<double> errors) => Console.WriteLine(
    $"{name}: {errors.Count} picks, median {Robust.Median(errors):0.00} ms, 90th percentile {Robust.Quantile(errors, 0.9):0.00} ms");
