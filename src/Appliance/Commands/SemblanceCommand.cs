using System.CommandLine;
using Field.Acquisition.Formats;
using Field.Appliance.Spectra;
using Field.Realtime.Numerics;

namespace Field.Appliance.Commands;

internal static class SemblanceCommand
{
    private const int MostVelocities = 2000;

    public static Command Create()
    {
        Argument<string> input = new("IN") { Description = "CDP gathers, as SU or SEG-Y." };
        Option<string> output = new("--out") { Description = "The spectra, as little-endian SU.", HelpName = "FILE", Required = true };
        Option<double> first = new("--first-velocity") { Description = "In offset units a second.", HelpName = "V", Required = true };
        Option<double> step = new("--velocity-step") { Description = "From one velocity to the next.", HelpName = "DV", Required = true };
        Option<int> count = new("--velocities") { Description = "How many to try.", HelpName = "N", Required = true };
        FileArguments files = new(input, output);
        Command command = new("semblance", "Velocity spectra of CDP gathers, with the live kernels.")
        {
            input, output, first, step, count, files.Threads,
        };
        command.SetAction(async (parse, cancel) =>
        {
            var velocity = new Axis(parse.GetValue(first), parse.GetValue(step), parse.GetValue(count));
            if (velocity.Count is < 1 or > MostVelocities)
                throw new UsageException($"--velocities must be from 1 to {MostVelocities}.");
            if (!(velocity.First > 0 && velocity.Step > 0 && double.IsFinite(velocity.Last)))
                throw new UsageException("--first-velocity and --velocity-step must be above 0.");
            var (from, to, workers) = files.Read(parse);

            await using TraceReader traces = TraceReader.Open(from, new ReaderSettings());
            var gathers = new GatherReader(traces, from);
            SpectrumRun run = new(velocity, workers, parse.Log);
            int written = await FileArguments.WriteWholeAsync(to, 1 << 16, stream => Task.FromResult(run.Write(gathers, stream, cancel)));
            foreach (string warning in gathers.Warnings)
                parse.Log.WriteLine($"{from}: {warning}");
            parse.Out.WriteLine($"{to}: {velocity.Count} velocities for each of {written} gathers");
        });
        return command;
    }
}
