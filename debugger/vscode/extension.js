// Tells VS Code how to start `coreloom dap`, and what F5 means when there is no launch.json.

const vscode = require('vscode');
const [contribution] = require('./package.json').contributes.debuggers;

const adapters = {
  createDebugAdapterDescriptor(session) {
    const command = vscode.workspace.getConfiguration('coreloom').get('path');
    return new vscode.DebugAdapterExecutable(command, ['dap'], { cwd: session.workspaceFolder?.uri.fsPath });
  },
};

const configurations = {
  resolveDebugConfiguration: (_folder, given) =>
    given.request ? given : { ...contribution.initialConfigurations[0], ...given },
};

exports.activate = (context) => {
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory(contribution.type, adapters),
    vscode.debug.registerDebugConfigurationProvider(contribution.type, configurations),
  );
};
