using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using Field.Acquisition;
using Field.Appliance.Commands;
using Field.Appliance.Settings;

namespace Field.Appliance;

/// <summary>The command line: what all commands share, and how their failures become exit codes.</summary>
internal static class Cli
{
    private const int Refused = 1, WrongUsage = 2, Interrupted = 130;
    private const string ConfigName = "--config";

    public static string Version { get; } = typeof(Cli).Assembly.GetName().Version!.ToString(3);

    public static async Task<int> RunAsync(string[] args, TextWriter output, TextWriter log, CancellationToken cancel)
    {
        RootCommand root = new("Field quality control and a live velocity model for seismic shot records.")
        {
            new Option<string>(ConfigName) { Description = "A settings file (TOML).", HelpName = "FILE", Recursive = true },
        };
        foreach (Command command in CommandList.Create(args.Length > 0 ? args[0] : null))
            root.Add(command);

        // An argument that begins with @ is a file name like any other.
        ParseResult parse = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parse.Action is ParseErrorAction || UnknownOption(parse) is not null)
        {
            string[] causes = UnknownOption(parse) is { } option
                ? [$"Unknown option '{option}'."]
                : [.. parse.Errors.Select(e => e.Message)];
            return Usage(parse, causes, log);
        }

        InvocationConfiguration invocation = new()
        {
            Output = output,
            Error = log,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        try
        {
            using Interrupts? interrupts = parse.Action is AsynchronousCommandLineAction ? new(cancel) : null;
            int code = await parse.InvokeAsync(invocation, interrupts?.Token ?? cancel);
            return args.Length == 0 ? WrongUsage : code;
        }
        catch (UsageException wrong)
        {
            return Usage(parse, [wrong.Message], log);
        }
        catch (OperationCanceledException)
        {
            log.WriteLine("fieldqc: interrupted");
            return Interrupted;
        }
        catch (Exception refusal) when (refusal is BadInputException or IOException or UnauthorizedAccessException)
        {
            log.WriteLine($"fieldqc: {refusal.Message}");
            return Refused;
        }
        catch (Exception fault)
        {
            log.WriteLine(Environment.GetEnvironmentVariable("FIELDQC_TRACE") is "1"
                ? fault.ToString()
                : $"fieldqc: internal error: {fault.Message} ({fault.GetType().Name}; set FIELDQC_TRACE=1 for details)");
            return Refused;
        }
    }

    /// <summary>For a command that ends well by being told to stop, even while it starts.</summary>
    public static void RunUntilStopped(this Command command, Func<ParseResult, CancellationToken, Task> action) =>
        command.SetAction(async (parse, cancel) =>
        {
            try
            {
                await action(parse, cancel);
            }
            catch (OperationCanceledException) when (cancel.IsCancellationRequested)
            {
            }
        });

    // A command that takes paths would otherwise take a mistyped option for one.
    private static string? UnknownOption(ParseResult parse) => parse.Tokens
        .TakeWhile(token => token.Type != TokenType.DoubleDash)
        .FirstOrDefault(token => token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal))?.Value;

    private static int Usage(ParseResult parse, string[] causes, TextWriter log)
    {
        foreach (string cause in causes)
            log.WriteLine($"fieldqc: {cause}");
        Command command = parse.CommandResult.Command;
        log.WriteLine(command is RootCommand ? "Try 'fieldqc --help'." : $"Try 'fieldqc {command.Name} --help'.");
        return WrongUsage;
    }

    extension(ParseResult parse)
    {
        /// <summary>For results.</summary>
        public TextWriter Out => parse.InvocationConfiguration.Output;

        /// <summary>For progress and warnings.</summary>
        public TextWriter Log => parse.InvocationConfiguration.Error;

        public string? ConfigPath => parse.GetValue<string>(ConfigName);

        /// <summary>Reads the file that <c>--config</c> names, or gives the defaults.</summary>
        public ApplianceSettings Settings => SettingsFile.Load(parse.ConfigPath);
    }
}
