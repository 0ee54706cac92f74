// Runs the tests under each namespace, class or method that is named. `dotnet test` cannot: it needs a whole SDK of the emulated kind.
using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using Xunit.Runners;

Console.WriteLine($"{RuntimeInformation.ProcessArchitecture}, NEON {(AdvSimd.Arm64.IsSupported ? "on" : "off")}");
bool isSound = AdvSimd.Arm64.IsSupported;
foreach (string name in args)
{
    Assembly assembly = Assembly.Load(string.Join('.', name.Split('.')[..3]));
    (int passed, int total, decimal seconds) = (0, 0, 0);
    foreach (Type type in assembly.GetExportedTypes().Where(type => IsUnder(type.FullName!, name) || IsUnder(name, type.FullName!)))
    {
        TaskCompletionSource<ExecutionCompleteInfo> done = new();
        AssemblyRunner runner = AssemblyRunner.WithoutAppDomain(assembly.Location);
        runner.TestCaseFilter = test => IsUnder($"{type.FullName}.{test.TestMethod.Method.Name}", name);
        runner.OnTestFailed = test => Console.WriteLine($"FAILED {test.TestDisplayName}: {test.ExceptionMessage}");
        runner.OnErrorMessage = error => done.TrySetException(new InvalidOperationException($"{name}: {error.ExceptionMessage}"));
        runner.OnExecutionComplete = result => done.TrySetResult(result);
        runner.Start(type.FullName);
        ExecutionCompleteInfo result = await done.Task;
        passed += result.TotalTests - result.TestsFailed - result.TestsSkipped;
        (total, seconds) = (total + result.TotalTests, seconds + result.ExecutionTime);
    }

    // What has been renamed has no tests, and must not pass for that.
    isSound &= passed > 0 && passed == total;
    Console.WriteLine($"{name}: {passed} of {total} passed in {seconds:0.0} s");
}
return isSound ? 0 : 1;

static bool IsUnder(string name, string outer) => $"{name}.".StartsWith($"{outer}.", StringComparison.Ordinal);
