using System.Diagnostics;
using Field.Simulation;

namespace Field.Appliance.Tests.Browser;

/// <summary>The real program in a process of its own, and a recorder that writes into its watched folder.</summary>
internal sealed class Truck(SimulatedLine line, string settings = "") : IDisposable
{
    private readonly string root = Directory.CreateTempSubdirectory("fieldqc-screen-").FullName;
    private Process? process;

    /// <summary>As the program printed it.</summary>
    public Uri Address { get; private set; } = new("http://127.0.0.1:0/");

    public string Job => Path.Combine(root, "L-009");

    public string Watched => Path.Combine(root, "shots");

    /// <summary>It runs as the package does, with no plan, and <see cref="Stick"/> as a place to export to.</summary>
    public bool IsService { get; init; }

    public string Jobs => Path.Combine(root, "jobs");

    public string Stick => Path.Combine(root, "stick");

    /// <summary>After the first time it takes the same port again, as a box does.</summary>
    public async Task SwitchOnAsync()
    {
        string plan = Path.Combine(root, "plan"), config = Path.Combine(root, "settings.toml");
        Directory.CreateDirectory(Watched);
        new SimulatedCrew(line).WritePlan(plan);
        Directory.CreateDirectory(Stick);
        string listen = $"127.0.0.1:{(IsService && Address.Port == 0 ? Mosquitto.FreePort() : Address.Port)}";
        await File.WriteAllTextAsync(config, !IsService ? settings
            : $"service.watch = '{Watched}'\ndisplay.listen = '{listen}'\nexport.folder = '{Stick}'\nexport.every_shots = 0\n{settings}");
        string[] command = IsService ? ["service", "--jobs", Jobs]
            : ["run", "--job", Job, "--watch", Watched, "--plan", plan, "--listen", listen];
        process = Process.Start(new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            [Path.Combine(AppContext.BaseDirectory, "fieldqc.dll"), .. command, "--config", config])
        { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> log = process.StandardError.ReadToEndAsync();
        while (await process.StandardOutput.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(2)) is { } said)
        {
            if (said.IndexOf("http://", StringComparison.Ordinal) is >= 0 and int start)
            {
                Address = new Uri(said[start..]);
                return;
            }
        }
        Assert.Fail($"The appliance did not start: {await log}");
    }

    public void CutPower()
    {
        process?.Kill();
        process?.WaitForExit();
        process?.Dispose();
        process = null;
    }

    /// <summary>The fired shots from one place in the plan up to another.</summary>
    public void Shoot(int from, int to, string? name = null)
    {
        foreach (int shot in line.Fired.Where(shot => shot >= from && shot < to))
            Drop(name ?? $"{shot:0000}.sgy", file => new SimulatedCrew(line).Write(file, line.Shot(shot)));
    }

    public void Drop(string name, Action<Stream> write)
    {
        string draft = Path.Combine(root, "draft");
        using (FileStream file = File.Create(draft))
            write(file);
        File.Move(draft, Path.Combine(Watched, name));
    }

    public void Dispose()
    {
        CutPower();
        Directory.Delete(root, recursive: true);
    }
}
