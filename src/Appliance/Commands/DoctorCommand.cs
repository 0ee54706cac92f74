using System.CommandLine;
using System.Numerics;
using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Realtime.Kernels;
using Field.Simulation;
using Field.Storage.Disks;
using MathNet.Numerics.Statistics;

namespace Field.Appliance.Commands;

internal static class DoctorCommand
{
    public static Command Create()
    {
        Option<string> folder = new("--folder")
        {
            Description = "Where jobs will be kept, so that its disk is the one measured.",
            HelpName = "DIR",
            DefaultValueFactory = _ => ".",
        };
        Command command = new("doctor", "Measure this machine, and say how many channels a second it can sustain.") { folder };
        command.SetAction(async (parse, cancel) =>
        {
            string place = parse.GetRequiredValue(folder);
            if (!Directory.Exists(place))
                throw new BadInputException(place, "there is no such folder");
            parse.Out.WriteLine($"Processor: {RuntimeInformation.ProcessArchitecture}, {Environment.ProcessorCount} cores");
            parse.Out.WriteLine($"Vectors: {(Vector.IsHardwareAccelerated ? $"{32 * (int)KernelWidths.Widest} bits" : "none")}");
            parse.Out.WriteLine($"Disk: {(SystemDisk.Instance.FreeBytes(place) is { } free ? $"{free / 1e9:0.0} GB free" : "not known")}");
            parse.Out.WriteLine($"Temperature: {(BoardReadings.Celsius() is { } celsius ? $"{celsius:0} °C" : "no sensor")}");

            SimulatedLine line = SimulatedLine.Land with { Channels = 240, SampleInterval = 0.002, SampleCount = 3000, ShotCount = 20 };
            parse.Log.WriteLine($"Shooting {line.ShotCount} simulated shots of {line.Channels} channels...");
            List<ShotTimes> times = await TrialShoot.RunAsync(line, place, cancel);

            // Medians, since the first shots also pay for compiling the code.
            double perShot = times.Select(shot => shot.Verdict + shot.Cube).Median(), perModel = times.Select(shot => shot.Model).Median();
            double rate = line.Channels / perShot, step = Math.Pow(10, Math.Floor(Math.Log10(rate)) - 1);
            parse.Out.WriteLine($"Sustains: {Math.Floor(rate / step) * step:0} channels a second, of 6 s records at 2 ms");
            parse.Out.WriteLine($"Model: {perModel:0.0} s after a shot");
        });
        return command;
    }
}
