using System.CommandLine;

namespace Field.Appliance.Commands;

/// <summary>
/// Every command, in the order of the help. A command is a static class with a <c>Create</c> method. Its action writes to
/// <c>parse.Out</c> and <c>parse.Log</c>, and refuses by throwing a <c>BadInputException</c> or a <c>UsageException</c>.
/// </summary>
internal static class CommandList
{
    private static readonly Entry[] Entries =
    [
        new("demo", DemoCommand.Create),
        new("run", RunCommand.Create),
        new("service", ServiceCommand.Create),
        new("replay", ReplayCommand.Create),
        new("status", StatusCommand.Create),
        new("history", HistoryCommand.Create),
        new("export", ExportCommand.Create),
        new("collect", CollectCommand.Create),
        new("refine", RefineCommand.Create),
        new("semblance", SemblanceCommand.Create),
        new("correlate", CorrelateCommand.Create),
        new("simulate", SimulateCommand.Create),
        new("inspect", InspectCommand.Create),
        new("send", SendCommand.Create),
        new("doctor", DoctorCommand.Create),
    ];

    /// <summary>The named command alone, since building them all takes much of a short run; for any other word, all.</summary>
    public static Command[] Create(string? name) => Array.Find(Entries, entry => entry.Name == name) is { } named
        ? [named.Create()]
        : Array.ConvertAll(Entries, entry => entry.Create());

    private sealed record Entry(string Name, Func<Command> Create);
}
