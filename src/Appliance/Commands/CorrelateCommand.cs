using System.CommandLine;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Appliance.Settings;
using Field.Realtime.Alerts;
using Field.Realtime.Sources;

namespace Field.Appliance.Commands;

internal static class CorrelateCommand
{
    public static Command Create()
    {
        Argument<string> input = new("IN") { Description = "Uncorrelated records, each with its pilot or a description of its sweep." };
        Option<string> output = new("--out") { Description = "The correlated records, as SEG-Y.", HelpName = "FILE", Required = true };
        FileArguments files = new(input, output);
        Command command = new("correlate", "Correlate vibroseis records, with the live kernel.") { input, output, files.Threads };
        command.SetAction(async (parse, cancel) =>
        {
            var (from, to, threads) = files.Read(parse);
            int records = await FileArguments.WriteWholeAsync(to, 1 << 20, stream => CorrelateAsync(parse, from, stream, threads, cancel));
            parse.Out.WriteLine($"{to}: {Words.Count(records, "record")}");
        });
        return command;
    }

    private static async Task<int> CorrelateAsync(ParseResult parse, string from, Stream to, int threads, CancellationToken cancel)
    {
        ApplianceSettings settings = parse.Settings;
        PilotFinder pilots = new(settings.Vibroseis, JobSettings.LoadPilot(settings, parse.ConfigPath));
        Correlation correlation = new(threads);
        (SegyWriter Writer, SegyLayout Layout)? file = null;
        HashSet<string> warned = [];
        int records = 0;
        await foreach (ShotRecord raw in ShotReader.ReadFileAsync(from, settings.Reader, cancel))
        {
            string name = $"record {raw.Header.Ffid}";
            PilotChoice choice = pilots.Choose(raw);
            if (choice.Pilot is not { } pilot)
            {
                throw new BadInputException(from, choice.Lack is null
                    ? $"{name} is not a raw sweep; if it is one, set records = \"uncorrelated\" under [vibroseis]"
                    : $"{name} is uncorrelated, and {choice.Lack}; set pilot_channel, pilot_file or a sweep under [vibroseis]");
            }
            ShotRecord record = correlation.Plain(choice.Record, pilot, choice.Lags) with { AuxSamples = [] };
            SegyLayout layout =
                SegyLayout.Of(record.Header) with { Text = ["Correlated vibroseis records", $"Correlated with {pilot.Origin}"] };
            file ??= (new SegyWriter(to, layout), layout);
            if ((layout.SampleCount, layout.SampleInterval) != (file.Value.Layout.SampleCount, file.Value.Layout.SampleInterval))
                throw new BadInputException(
                    from, $"{name} has another listening time or sample interval than the first; correlate it apart");
            file.Value.Writer.Write(record);
            foreach (string warning in raw.Warnings.Where(warned.Add))
                parse.Log.WriteLine($"{from}: {warning}");
            record.Recycle();
            raw.Recycle();
            records++;
        }
        return records;
    }
}
