using System.Text.Json.Nodes;
using Field.Simulation;

namespace Field.Appliance.Tests.Commands;

/// <summary>A temporary folder, and the program run on what is in it.</summary>
internal sealed class JobScratch : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public string this[string name] => Path.Combine(folder.FullName, name);

    public static async Task<(int Code, string Out, string Log)> FieldqcAsync(params string[] args)
    {
        using StringWriter output = new(), log = new();
        int code = await Cli.RunAsync(args, TextWriter.Synchronized(output), TextWriter.Synchronized(log), default);
        return (code, output.ToString(), log.ToString());
    }

    public static async Task<string> SucceedAsync(params string[] args)
    {
        (int code, string output, string log) = await FieldqcAsync(args);
        Assert.True(code == 0, log);
        return output;
    }

    public async Task<string> ShootAsync(string name, SimulatedLine line, RecordFormat format = RecordFormat.Segy)
    {
        await new SimulatedCrew(line, format).ShootAsync(this[name], TimeSpan.Zero, default);
        return this[name];
    }

    public async Task<JsonNode> StatusAsync(string job) => JsonNode.Parse(await SucceedAsync("status", "--job", this[job], "--json"))!;

    public void Dispose() => folder.Delete(recursive: true);
}
